// The filters of the two measures of loudness, as biquads.

export type Biquad = [b0: number, b1: number, b2: number, a1: number, a2: number];

/** The shelf and the high-pass filter of BS.1770. At 48 kHz these formulas give the coefficients that it prints. */
export function designKWeighting(sampleRate: number): Biquad[] {
  const design = (
    hertz: number,
    quality: number,
    top: (k: number, damping: number, a0: number) => number[],
  ): Biquad => {
    const k = Math.tan((Math.PI * hertz) / sampleRate);
    const damping = k / quality;
    const a0 = 1 + damping + k * k;
    const [b0 = 0, b1 = 0, b2 = 0] = top(k, damping, a0);
    return [b0, b1, b2, (2 * (k * k - 1)) / a0, (1 - damping + k * k) / a0];
  };
  const high = 10 ** (3.999843853973347 / 20);
  const band = high ** 0.4996667741545416;
  return [
    design(1681.974450955533, 0.7071752369554196, (k, damping, a0) =>
      [high + band * damping + k * k, 2 * (k * k - high), high - band * damping + k * k].map((b) => b / a0),
    ),
    design(38.13547087602444, 0.5003270373238773, () => [1, -2, 1]),
  ];
}

/**
 * The M-weighting of ISO 21727, which is the curve of BS.468 at 0 dB for 2 kHz. These were fitted to that curve by
 * least squares, and follow it within 0.01 dB: up to 21 kHz, and up to 40 kHz.
 */
const M_WEIGHTINGS = new Map<number, { gain: number; biquads: Biquad[] }>([
  [
    48_000,
    {
      gain: 0.31636014,
      biquads: [
        [1, -1.176539, 0.176539, -0.895797, 0.379123],
        [1, 0.507709, -0.120796, -0.363816, 0.458197],
        [1, 0.448175, 0.091495, -0.966723, 0.225426],
      ],
    },
  ],
  [
    96_000,
    {
      gain: 0.026226287,
      biquads: [
        [1, -1.056659, 0.056659, -1.452515, 0.61145],
        [1, 0.598206, -0.037104, -1.308904, 0.676733],
        [1, 0.330212, 0.044864, -1.291992, 0.403718],
      ],
    },
  ],
]);

/** Undefined at a rate that neither DCP nor IMF has. */
export function findMWeighting(sampleRate: number): { gain: number; biquads: Biquad[] } | undefined {
  return M_WEIGHTINGS.get(sampleRate);
}
