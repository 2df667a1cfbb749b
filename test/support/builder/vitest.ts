// The builder for test files: its temporary folders are removed after the file's last test.
import { afterAll } from 'vitest';
import { cleanUp } from './folder.js';

afterAll(cleanUp);

export * from './index.js';
