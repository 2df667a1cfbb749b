// The film of the good sample: one second of a sunrise over the sea, and a chord that goes round the room.
import type { Painter } from '../test/support/builder/picture.js';

const HORIZON = 0.62;
const ASPECT = 1.85;

const clamp = (value: number): number => Math.max(0, Math.min(1, value));
const mix = (from: number[], to: number[], share: number): number[] =>
  from.map((each, i) => each + ((to[i] ?? 0) - each) * clamp(share));

/** `time` goes from 0 to 1. */
export function paintSunrise(time: number): Painter {
  const [sunX, sunY] = [0.36 + 0.2 * time, 0.72 - 0.52 * time];
  const top = mix([0.003, 0.004, 0.03], [0.07, 0.25, 0.75], time * time);
  const low =
    time < 0.5
      ? mix([0.12, 0.01, 0.06], [0.95, 0.25, 0.04], 2 * time)
      : mix([0.95, 0.25, 0.04], [0.65, 0.75, 0.85], 2 * time - 1);
  const paintSky: Painter = (x, y) => {
    const distance = Math.hypot((x - sunX) * ASPECT, y - sunY);
    const glow = mix(mix(top, low, (y / HORIZON) ** 2.5), [1, 0.55, 0.15], 0.8 * Math.exp(-9 * distance));
    return mix(glow, [1, 0.6 + 0.35 * time, 0.2 + 0.5 * time], (0.085 - distance) * 120);
  };
  return (x, y) => {
    const depth = y - HORIZON;
    const ripple = Math.sin(9 / (Math.abs(depth) + 0.12) + 14 * time + 3 * Math.sin(23 * x + 40 * y));
    const sea = mix(
      paintSky(x + 0.08 * depth * ripple, HORIZON - depth * (1.2 + 0.2 * ripple)),
      [0, 0.02, 0.05],
      0.45 + 0.12 * ripple,
    );
    const hill = (x - 0.66) * 0.55 + 0.018 * Math.sin(31 * x) + 0.008 * Math.sin(83 * x);
    const land = mix([0.002, 0.002, 0.004], [0.02, 0.07, 0.025], time);
    const scene = mix(depth < 0 ? paintSky(x, y) : sea, land, (hill - Math.abs(depth) * (depth < 0 ? 1 : 2.2)) * 150);
    const [across, up] = [(x - 0.1 - 0.14 * time) * ASPECT, 0.8 - y];
    const sail = Math.min(up - 0.012, 0.2 - up - 2 * Math.abs(across));
    const hull = Math.min(-up, up + 0.035, 0.12 + up - Math.abs(across));
    return mix(
      mix(scene, mix([0.02, 0.01, 0.02], [0.9, 0.88, 0.8], time), sail * 150),
      [0.01, 0.004, 0.003],
      hull * 150,
    );
  };
}

/** For L, R, C, LFE, Ls and Rs: the pitch, the start in seconds, and the level. */
const NOTES = [
  [261.6, 0, 0.16],
  [392, 0.3, 0.16],
  [329.6, 0.15, 0.25],
  [65.4, 0, 0.2],
  [659.3, 0.6, 0.08],
  [523.3, 0.45, 0.08],
];

export function playChord(channel: number, n: number): number {
  const [hertz = 0, start = 0, level = 0] = NOTES[channel] ?? [];
  const time = n / 48_000 - start;
  const envelope = clamp(time * 100) * Math.exp(-4 * time) * clamp((48_000 - n) / 4800);
  return level * envelope * (Math.sin(2 * Math.PI * hertz * time) + 0.3 * Math.sin(4 * Math.PI * hertz * time));
}
