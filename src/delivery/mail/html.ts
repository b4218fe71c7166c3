// The HTML part of a mail: the same text as the plain part, with the logo above it and the link as a button.
import { html } from 'hono/html';
import type { Logo } from '../../config/config.ts';
import { LOGO_ID } from './letters.ts';
import { type Part, type Rendered, SIGNATURE_LINE } from './render.ts';

type Html = ReturnType<typeof html>;

export interface Look {
  language: string;
  logo: Logo;
  provider: string;
  /** Its label. */
  button: string;
  /** A URL in one of these does not become a link. */
  usersFields: string[];
}

// Many mail programs drop a style sheet.
const STYLES = {
  page: 'margin:0;padding:24px 16px;background:#fff;color:#1b1f27',
  text: 'max-width:560px;font:16px/1.5 Helvetica,Arial,sans-serif;word-wrap:break-word;overflow-wrap:anywhere',
  logo: 'display:block;max-width:100%;height:auto;margin-bottom:24px',
  line: 'white-space:pre-wrap',
  cell: 'padding:12px 20px;border-radius:6px;background:#2456d6',
  button: 'color:#fff;font:bold 16px Helvetica,Arial,sans-serif;text-decoration:none',
  secret: 'font:15px/1.5 Consolas,Menlo,monospace',
  small: 'font-size:13px;color:#586070',
  address: 'margin-top:8px;font-size:13px;color:#586070;word-break:break-all',
  rule: 'margin:0 0 12px;border:0;border-top:1px solid #dfe2e8',
  link: 'color:#2456d6',
};

/** It does not end with the punctuation of its sentence. */
const URL_IN_TEXT = /https?:\/\/[^\s<>"]*[^\s<>".,;:!?)]/gi;

export function htmlOf({ subject, parts }: Rendered, look: Look): string {
  const { language, provider, logo } = look;
  // Outlook knows no max-width.
  const scale = Math.min(240 / logo.width, 56 / logo.height, 1);
  const [width, height] = [logo.width, logo.height].map((size) => Math.ceil(size * scale));
  return `${html`<!doctype html>
<html lang="${language}">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>${subject}</title></head>
<body style="${STYLES.page}"><div style="${STYLES.text}">
<img src="cid:${LOGO_ID}" alt="${provider}" width="${width}" height="${height}" style="${STYLES.logo}">
${linesOf(parts).map((line) => html`${lineOf(line, look)}\n`)}</div></body>
</html>`}`;
}

function linesOf(parts: Part[]): Part[][] {
  const lines: Part[][] = [[]];
  for (const { text, field } of parts) {
    for (const [index, piece] of text.split(/\r\n|\r|\n/).entries()) {
      if (index > 0) lines.push([]);
      if (piece) lines.at(-1)?.push({ text: piece, field });
    }
  }
  return lines;
}

function lineOf(line: Part[], { button, usersFields }: Look): Html {
  const [only, ...others] = line.filter(({ text }) => text.trim());
  if (!only) return html`<div><br></div>`;
  const { text, field } = others.length === 0 ? only : { text: '', field: undefined };
  if (field === 'LINK' && /^https?:\/\/\S+$/i.test(text)) {
    return html`<table role="presentation" cellspacing="0"><tr><td style="${STYLES.cell}"><a href="${text}" style="${STYLES.button}">${button}</a></td></tr></table>
<div style="${STYLES.address}">${text}</div>`;
  }
  if (field === 'CODE' || field === 'PASSWORD') return html`<div style="${STYLES.secret}">${text}</div>`;
  if (field !== 'FOOTER') return html`<div style="${STYLES.line}">${withLinks(line, usersFields)}</div>`;
  return text === SIGNATURE_LINE
    ? html`<hr style="${STYLES.rule}">`
    : html`<div style="${STYLES.line};${STYLES.small}">${withLinks(line, usersFields)}</div>`;
}

/** A URL that the template begins may go on with a field, as in `?code=[[CODE]]`. */
function withLinks(line: Part[], usersFields: string[]): (Html | string)[] {
  const whole = line.map(({ text }) => text).join('');
  // Users' text is blanked out, so that no URL begins in it.
  const own = line
    .map(({ text, field = '' }) => (usersFields.includes(field) ? text.replace(/\S/g, 'x') : text))
    .join('');
  const pieces: (Html | string)[] = [];
  let position = 0;
  for (const { 0: match, index } of own.matchAll(URL_IN_TEXT)) {
    const url = whole.slice(index, index + match.length);
    pieces.push(whole.slice(position, index), html`<a href="${url}" style="${STYLES.link}">${url}</a>`);
    position = index + url.length;
  }
  return [...pieces, whole.slice(position)];
}
