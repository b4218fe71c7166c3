import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { type Command, InvalidArgumentError } from 'commander';
import { DEFAULT_CONFIG_FILE } from '../config/load.ts';
import { alreadyExists, type Identity, writeStarterConfig } from '../config/starter.ts';
import * as kind from '../config/values.ts';
import { BUILT_IN_LANGUAGES } from '../delivery/mail/templates.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { tidyPasted } from '../text/fold.ts';
import { fallbacksOf } from '../text/language.ts';
import { print, tell } from './terminal.ts';
import { namedConfigFile, verb } from './verb.ts';

interface Question {
  flag: string;
  about: string;
  /** What an empty answer means. */
  otherwise: string;
  value: kind.Value<string>;
}

const QUESTIONS: Record<keyof Identity, Question> = {
  provider: {
    flag: '--provider <code>',
    about: "your provider's code of four letters or digits, which begins each licence key",
    otherwise: 'TDRS',
    value: kind.providerCode,
  },
  name: {
    flag: '--name <name>',
    about: 'the name that your mail and pages show',
    otherwise: 'later',
    value: kind.text,
  },
  email: {
    flag: '--email <address>',
    about: 'the address that your mail comes from',
    otherwise: 'later',
    value: kind.email,
  },
  language: { flag: '--language <code>', about: 'the language of your mail', otherwise: 'en', value: kind.language },
  publicUrl: {
    flag: '--public-url <url>',
    about: 'the URL at which your customers reach this server',
    otherwise: 'later',
    value: kind.url,
  },
};

export function initVerb(): Command {
  const command = verb(
    'init',
    'Write a configuration file with a random salt. On a terminal, it asks for what no option gives.',
    'tdrs init --config /etc/tdrs/tdrs.toml',
    'tdrs init --provider ACME --name "Acme Storage" --email office@example.com --language de --public-url https://reg.example.com',
  );
  for (const question of Object.values(QUESTIONS))
    command.option(question.flag, question.about, (text) => checked(question, text));
  return command.action(init);
}

async function init(given: Identity, command: Command): Promise<void> {
  const file = resolve(namedConfigFile(command) ?? DEFAULT_CONFIG_FILE);
  if (existsSync(file)) throw alreadyExists(file);
  const identity = process.stdin.isTTY && process.stderr.isTTY ? await askForRest(given) : given;
  writeStarterConfig(file, identity);
  print(`Wrote ${file}`);
  const { language } = identity;
  if (language && !fallbacksOf(language).some((tag) => BUILT_IN_LANGUAGES.includes(tag)))
    tell(`tdrs has no mail in "${language}". It is in English until you write templates in the console.`);
}

function checked({ value }: Question, text: string): string {
  const { data, error } = value.safeParse(tidyPasted(text));
  if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message.replace(/,? in quotes/, '')}.`);
  return data;
}

async function askForRest(given: Identity): Promise<Identity> {
  const identity = { ...given };
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  // Unlike `question`, this keeps lines that were pasted at once.
  const answers = prompt[Symbol.asyncIterator]();
  try {
    for (const [key, question] of Object.entries(QUESTIONS) as [keyof Identity, Question][]) {
      while (identity[key] === undefined) {
        prompt.setPrompt(`${question.about.replace(/^./, (letter) => letter.toUpperCase())} [${question.otherwise}]: `);
        prompt.prompt();
        const { value: answer, done } = await answers.next();
        if (done) throw new OperatorError('\nNothing was written.');
        if (['', 'later'].includes(answer.trim())) break;
        try {
          identity[key] = checked(question, answer);
        } catch (error) {
          tell(causeOf(error));
        }
      }
    }
    return identity;
  } finally {
    prompt.close();
  }
}
