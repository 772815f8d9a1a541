/** The graphemes addon decodes its tables as it loads, ignores a pooled Buffer's offset, and can then hang. */
const { poolSize } = Buffer;
Buffer.poolSize = 0;

export function restoreBufferPool(): void {
  Buffer.poolSize = poolSize;
}
