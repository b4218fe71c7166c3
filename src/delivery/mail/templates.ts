import type { Provider } from '../../config/config.ts';
import type { Database } from '../../db/database.ts';
import { fallbacksOf } from '../../text/language.ts';
import { english, englishButtons, englishFooter, englishPhrases } from './english.ts';
import { german, germanButtons, germanFooter, germanPhrases } from './german.ts';
import type { Template } from './render.ts';

export type TemplateName = keyof typeof english;

export type Phrase = keyof typeof englishPhrases;

export const TEMPLATE_NAMES = Object.keys(english) as TemplateName[];

/** These go to a licence's holder in the name of its provider, and have its fields in place of a user's. */
export const LICENSE_TEMPLATES: string[] = TEMPLATE_NAMES.filter((name) => name.includes('license'));

/** Edited like a template, but it is only a part of mail, and has no subject. */
export const FOOTER = 'footer';

export type EditableName = TemplateName | typeof FOOTER;

const ENGLISH = { templates: english, footer: englishFooter, phrases: englishPhrases, buttons: englishButtons };
const BUILT_IN = new Map([
  ['en', ENGLISH],
  ['de', { templates: german, footer: germanFooter, phrases: germanPhrases, buttons: germanButtons }],
]);

const builtInFor = (language: string): typeof ENGLISH | undefined => BUILT_IN.get(language.split('-')[0] as string);

export const BUILT_IN_LANGUAGES: string[] = [...BUILT_IN.keys()];

/** The languages to try, best first: `de-at`, `de`, then the provider's default. */
function languageChoices(provider: Provider, language: string): string[] {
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
    const template = ownTemplate(db, provider.code, name, language) ?? BUILT_IN.get(language)?.templates[name];
    if (template) return { ...template, language };
  }
  return { ...(ownTemplate(db, provider.code, name, 'en') ?? english[name]), language: 'en' };
}

/** It may hold what the law demands in every mail. So the provider's own, in any language, comes before a built-in one. */
export function footerFor(db: Database, provider: Provider, wanted: string): Template {
  const sql = 'SELECT language, subject, body FROM templates WHERE provider = ? AND name = ?';
  const own = db.all<Template & { language: string }>(sql, provider.code, FOOTER);
  const choices = [...languageChoices(provider, wanted), 'en'];
  const [best = own[0]] = choices.flatMap((choice) => own.filter(({ language }) => language === choice));
  return best ?? { subject: '', body: (builtInFor(wanted) ?? ENGLISH).footer };
}

/** In English, for a language that is not built in. */
export function translate(phrase: Phrase, language: string): string {
  return (builtInFor(language) ?? ENGLISH).phrases[phrase];
}

/** What the button for a template's link says, if its language is built in. */
export function buttonOf(name: string, language: string): string | undefined {
  return builtInFor(language)?.buttons[name];
}
