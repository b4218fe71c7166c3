// docs/api.md, from the command declarations.
import { TOPICS } from '../src/api/catalog.ts';
import type { Command } from '../src/api/command.ts';
import { errorsOf } from '../src/api/errors.ts';
import { isOurTag } from '../src/api/extensions.ts';
import type { Tag } from '../src/api/fields/field.ts';
import { OTHER_USER_TAGS } from '../src/api/fields/user.ts';
import { IDEMPOTENCY_TAG } from '../src/api/idempotency.ts';
import { AUDIT_EVENTS, EVENTS } from '../src/registry/history/record.ts';
import { shellWord } from '../src/text/words.ts';

export function apiReference(): string {
  const topics = Object.entries(TOPICS);
  const index = topics.map(
    ([topic, commands]) => `| ${topic} | ${commands.map(({ name }) => `[${name}](#${name})`).join(', ')} |`,
  );
  const sections = topics.map(([topic, commands]) => `## ${topic}\n\n${commands.map(section).join('\n')}`);
  return `# API reference

<!-- Made from the command declarations by "npm run docs". -->

[Calling the API](calling.md) covers signing, the form of values and the reply blocks.
[Compatibility](compatibility.md) says which behaviour is our own decision.

Every command also takes \`<distributor>\` and \`<requesttime>\`, and can raise the
[general errors](calling.md#errors). Each that is not marked *Only reads* takes an
[\`<idempotencykey>\`](calling.md#retrying-safely). Bold tags are needed. *The user* is named by \`username\`, \`useroremail\`,
\`reference\`, \`authid\` or \`userid\`; [some of these are ours](compatibility.md#4-our-extensions). In a message, … stands for a value or a cause.

| Topic | Commands |
|---|---|
${index.join('\n')}

${sections.join('\n')}
## Events

Each change enters the history as one of these, and goes to the [webhooks](webhooks.md).

| Type | Meaning |
|---|---|
${Object.entries(EVENTS)
  .map(([type, meaning]) => `| \`${type}\` | ${meaning} |`)
  .join('\n')}

These enter only the history.

| Type | Meaning |
|---|---|
${Object.entries(AUDIT_EVENTS)
  .map(([type, meaning]) => `| \`${type}\` | ${meaning} |`)
  .join('\n')}
`;
}

function section({ name, summary, extension, reads, isRepeatable, tags, errors }: Command): string {
  const namesUser = tags.some((tag) => tag.name === 'useroremail');
  const rows = tags
    .filter((tag) => tag !== IDEMPOTENCY_TAG && !(namesUser && OTHER_USER_TAGS.includes(tag.name)))
    .map((tag) => row(tag, namesUser, isOurTag(name, tag.name)));
  const example = tags.flatMap((tag) => (tag.example ? [`${tag.name}=${shellWord(tag.example)}`] : []));
  const parts = [
    `### ${name}`,
    `${summary}${reads ? ' *Only reads.*' : isRepeatable ? ' *Safe to repeat.*' : ''}${extension ? ' *An extension of tdrs.*' : ''}`,
    rows.length > 0 && ['| Tag | Meaning |', '|---|---|', ...rows].join('\n'),
    `\`\`\`sh\n${['tdrs call', name, ...example].join(' ')}\n\`\`\``,
    errors.length > 0 &&
      `Errors: ${errorsOf(errors)
        .map(([code, message]) => `${code} \`${message}\``)
        .join(', ')}.`,
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

function row({ name, about, required, aliases, form }: Tag, namesUser: boolean, isOurs: boolean): string {
  const isUser = namesUser && name === 'username';
  const label = isUser ? 'the user' : `\`${name}\``;
  const otherNames = aliases ? ` Also read as ${aliases.map((alias) => `\`${alias}\``).join(' or ')}.` : '';
  const meaning = isUser ? (required ? 'Whom it concerns.' : 'Optional.') : about;
  return `| ${required ? `**${label}**` : label} | ${form === 'boolean' ? 'Boolean. ' : ''}${meaning}${otherNames}${isOurs ? ' *An extension of tdrs.*' : ''} |`;
}
