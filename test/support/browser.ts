import { existsSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { onPath } from './command.js';

const named = process.env.CHROMIUM;
export const CHROMIUM = named && existsSync(named) ? named : onPath('chromium', 'chromium-browser', 'google-chrome');

export function launchChromium() {
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  return chromium.launch({ executablePath: CHROMIUM, args });
}
