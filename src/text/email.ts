// Admits nothing that could end an SMTP command, open a comment or start a second address.
const WORD = /^[^\s\p{C}@<>()[\]\\,;:"]+$/u;
const LABEL = /^(?!-)[\p{L}\p{M}\p{N}_-]+(?<!-)$/u;

export function isEmailAddress(text: string): boolean {
  const [localPart = '', domain = '', ...rest] = text.split('@');
  const labels = domain.split('.');
  const isDomain = labels.length > 1 && labels.every((label) => LABEL.test(label));
  return rest.length === 0 && isDomain && localPart.split('.').every((word) => WORD.test(word));
}
