#!/usr/bin/env node
const thread = require('../dist/launch.cjs').earlyThread(process.argv.slice(2));
require('../dist/cli.cjs').main(thread);
