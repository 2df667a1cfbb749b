#!/usr/bin/env node
const thread = require('../dist/launch.cjs').startEarlyThread(process.argv.slice(2));
require('../dist/cli.cjs').main(thread);
