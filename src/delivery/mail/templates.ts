import type { Provider } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { fallbacksOf } from '../../text/language.ts';
import { english, englishPhrases } from './english.ts';
import { german, germanPhrases } from './german.ts';
import type { Template } from './render.ts';

export type TemplateName = keyof typeof english;

export type Phrase = keyof typeof englishPhrases;

export const TEMPLATE_NAMES = Object.keys(english) as TemplateName[];

/** These go to a licence's holder in the name of its provider, and have its fields in place of a user's. */
export const LICENSE_TEMPLATES: string[] = TEMPLATE_NAMES.filter((name) => name.includes('license'));

const BUILT_IN = new Map([
  ['en', english],
  ['de', german],
]);

export const BUILT_IN_LANGUAGES: string[] = [...BUILT_IN.keys()];

/** The languages to try, best first: `de-at`, `de`, then the provider's default. */
export function languageChoices(provider: Provider, language: string): string[] {
  return [language, provider.EMAIL_DEFAULT_LANG].flatMap(fallbacksOf);
}

export function ownTemplate(db: Database, provider: string, name: string, language: string): Template | undefined {
  const sql = 'SELECT subject, body FROM templates WHERE provider = ? AND name = ? AND language = ?';
  return db.get<Template>(sql, provider, name, language);
}

/** With the language that it is in. In each language, the provider's own version comes before the built-in one. */
export function templateFor(
  db: Database,
  provider: Provider,
  name: TemplateName,
  wanted: string,
): Template & { language: string } {
  for (const language of languageChoices(provider, wanted)) {
    const template = ownTemplate(db, provider.code, name, language) ?? BUILT_IN.get(language)?.[name];
    if (template) return { ...template, language };
  }
  return { ...(ownTemplate(db, provider.code, name, 'en') ?? english[name]), language: 'en' };
}

/** In English, for a language that is not built in. */
export function translate(phrase: Phrase, language: string): string {
  return (language.split('-')[0] === 'de' ? germanPhrases : englishPhrases)[phrase];
}
