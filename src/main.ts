import './runtime/require-node.ts';
import { runProgram } from './cli/program.ts';
import { exitIfStuck } from './runtime/stuck.ts';

// Without a handler, SIGUSR1 opens Node's debugger.
process.on('SIGUSR1', () => {});
// A closed pipe, or a log file on a full disk, is no reason to crash.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

void runProgram(process.argv).then(() => setTimeout(exitIfStuck, 500).unref());
