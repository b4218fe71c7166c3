import type { Provider } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { english } from './english.ts';
import { german } from './german.ts';
import type { Template } from './render.ts';

export type TemplateName = keyof typeof english;

export const TEMPLATE_NAMES = Object.keys(english) as TemplateName[];

const BUILT_IN = new Map([
  ['en', english],
  ['de', german],
]);

export const BUILT_IN_LANGUAGES: string[] = [...BUILT_IN.keys()];

/** The languages to try, best first: `de-at`, `de`, then the provider's default. */
export function languageChoices(provider: Provider, language: string): string[] {
  return [language, provider.EMAIL_DEFAULT_LANG].flatMap((choice) => [choice, choice.slice(0, 2)]);
}

export function ownTemplate(db: Database, provider: string, name: string, language: string): Template | undefined {
  const sql = 'SELECT subject, body FROM templates WHERE provider = ? AND name = ? AND language = ?';
  return db.get<Template>(sql, provider, name, language);
}

/** In each language, the provider's own version comes before the built-in one. */
export function templateFor(db: Database, provider: Provider, name: TemplateName, language: string): Template {
  for (const choice of languageChoices(provider, language)) {
    const template = ownTemplate(db, provider.code, name, choice) ?? BUILT_IN.get(choice)?.[name];
    if (template) return template;
  }
  return ownTemplate(db, provider.code, name, 'en') ?? english[name];
}
