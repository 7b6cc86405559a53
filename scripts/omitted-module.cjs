// The bundler puts this in place of the modules that vite.config.ts omits. As CommonJS, it satisfies any import.
module.exports = {};
