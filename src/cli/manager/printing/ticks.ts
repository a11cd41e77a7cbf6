import type { Style } from './style.js';

const TICKS_PER_DAY = 8_640_000;

export function printDuration({ numericTicks, quick }: Style, ticks: number): string {
  if (numericTicks) return String(ticks);
  const days = Math.floor(ticks / TICKS_PER_DAY);
  const count = (unit: number, limit: number): string => String(Math.floor(ticks / unit) % limit);
  const padded = (unit: number, limit: number): string => count(unit, limit).padStart(2, '0');
  const time = `${count(360_000, 24)}:${padded(6000, 60)}:${padded(100, 60)}.${padded(1, 100)}`;
  if (quick) return `${days}:${time}`;
  return days === 0 ? time : `${days} ${days === 1 ? 'day' : 'days'}, ${time}`;
}
