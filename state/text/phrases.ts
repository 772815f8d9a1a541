export const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? '' : 's'}`;

/** "a, b and c", or "a, b and 3 more" past the limit. */
export function list(items: readonly string[], limit = 8): string {
  const shown = items.length > limit ? [...items.slice(0, limit), `${items.length - limit} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

export const clip = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;

/** For a program's output under a heading: its last lines say why it failed. */
export function clipMiddle(text: string, length: number): string {
  if (text.length <= length) return text;
  const start = clip(text, Math.ceil(length / 4));
  return start + text.slice(start.length - length).replace(/^[\udc00-\udfff]/, '');
}

export function duration(ms: number): string {
  const seconds = Math.max(0, Math.ceil(ms / 1000));
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.ceil(seconds / 60);
  return minutes < 120 ? `${minutes} min` : `${Math.round(minutes / 60)} h`;
}

/** The local time, with the date unless it is today's. */
export function clockTime(at: number, now: number = Date.now()): string {
  const local = (time: number): string => new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString();
  const [day = '', time = ''] = local(at).split('T');
  return `${local(now).startsWith(day) ? '' : `${day} `}${time.slice(0, 8)}`;
}

export const shellQuote = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

export const dollars = (amount: number): string => (amount > 0 && amount < 0.005 ? '<$0.01' : `$${amount.toFixed(2)}`);

/** The time as part of a name: 20260601T100000. */
export const compactTime = (at: number = Date.now()): string => new Date(at).toISOString().replace(/[-:]|\..*/g, '');
