// The entry point of the threads that do long work.
import * as api from './api/tasks.ts';
import * as backup from './backup/tasks.ts';
import * as db from './db/tasks.ts';
import * as secrets from './registry/secrets/tasks.ts';
import { serveTasks } from './threads/serve.ts';
import * as transfer from './transfer/tasks.ts';

serveTasks([api, backup, db, secrets, transfer].flatMap(Object.values));
