/** The closing part of a help page, from what each example does to its arguments. */
export function examples(commands: Record<string, string>): string {
  const entries = Object.entries(commands).map(([purpose, args]) => `  # ${purpose}\n  winch ${args}`);
  return `\nExamples:\n${entries.join('\n\n')}`;
}
