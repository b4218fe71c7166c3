import './runtime/require-node.ts';
import { runProgram } from './cli/program.ts';

// Without a handler, SIGUSR1 opens Node's debugger.
process.on('SIGUSR1', () => {});
// A closed pipe, or a log file on a full disk, is no reason to crash.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

void runProgram(process.argv);
