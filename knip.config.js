export default {
  // Those that package.json does not lead to.
  entry: [
    'src-main/desktop/{main,engine-worker,preload}.ts',
    'src-renderer/main.ts',
    'src-extension/{ask,background,options}.ts',
    'src-shared/{task,signal}/index.ts',
    'test/bench/*.bench.ts',
  ],
  // A system program, with which the tests make certificates.
  ignoreBinaries: ['openssl'],
};
