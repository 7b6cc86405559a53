import { describeSeconds, PEER_TIMEOUT_SECONDS } from './clients.ts';

// Sizes in pixels.
const LABEL_WIDTH = 120;
const PLOT_WIDTH = 520;
const BAR = 11;
const GAP = 12;
const COLOURS: Record<string, string> = { winch: '#2563eb', aria2c: '#9ca3af', curl: '#d1a054' };

/** A bar chart of each client's seconds in each race. */
export function chart(races: Map<string, Map<string, number>>) {
  const parts = [];
  let y = GAP;
  for (const [race, times] of races) {
    parts.push(
      `<text x="${LABEL_WIDTH - 8}" y="${y + BAR + 4}" text-anchor="end" font-size="12">${race}</text>`,
    );
    for (const [client, seconds] of times) {
      const width = Math.round(PLOT_WIDTH * Math.min(1, seconds / PEER_TIMEOUT_SECONDS));
      parts.push(
        `<rect x="${LABEL_WIDTH}" y="${y}" width="${width}" height="${BAR}" fill="${COLOURS[client]}"/>`,
      );
      parts.push(
        `<text x="${LABEL_WIDTH + width + 5}" y="${y + BAR - 2}">${client} ${describeSeconds(seconds, 1)}</text>`,
      );
      y += BAR + 1;
    }
    y += GAP;
  }
  const size = `width="${LABEL_WIDTH + PLOT_WIDTH + 100}" height="${y}"`;
  const opening = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="10">`;
  return [opening, `<rect ${size} fill="#fff"/>`, ...parts, '</svg>\n'].join('\n');
}
