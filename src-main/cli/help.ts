/** Formats the examples at the end of a help page. Each key is a description, and its value the arguments. */
export function examples(commands: Record<string, string>): string {
  const entries = Object.entries(commands).map(([purpose, args]) => `  # ${purpose}\n  winch ${args}`);
  return `\nExamples:\n${entries.join('\n\n')}`;
}
