/** Whether two bytes differ in more than one bit, which no single flip explains. */
export function severalBitsApart(x: number, y: number): boolean {
  const bits = x ^ y;
  return (bits & (bits - 1)) !== 0;
}
