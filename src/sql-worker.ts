// The entry point of the threads that only run SQL. It is separate from worker.ts, so that they need little memory.
import * as sql from './db/sql-tasks.ts';
import { serveTasks } from './threads/serve.ts';

serveTasks(Object.values(sql));
