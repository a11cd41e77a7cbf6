import type { Style } from './style.js';

const TICKS_PER_DAY = 8_640_000;

export function printDuration({ numericTicks, quick }: Style, ticks: number): string {
  if (numericTicks) return String(ticks);
  const days = Math.floor(ticks / TICKS_PER_DAY);
  const time = new Date(ticks * 10).toISOString().slice(11, 22).replace(/^0/, '');
  if (quick) return `${days}:${time}`;
  return days === 0 ? time : `${days} ${days === 1 ? 'day' : 'days'}, ${time}`;
}
