/** What XML 1.0 cannot carry, not even as a character reference. */
export const FORBIDDEN_CHARACTER = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

/** A document that cannot be read. The message never quotes the document, which may hold a password. */
export class XmlError extends Error {}
