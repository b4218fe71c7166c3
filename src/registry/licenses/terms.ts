// What a licence grants, and how people write it.
import { alternatives } from '../../text/words.ts';
import { Refusal } from '../refusal.ts';
import type { License } from './license.ts';

/** A product's number is its place here, from 1. */
export const PRODUCTS = ['client', 'server'] as const;

/** A type's number is its place here, from 0. */
export const TYPES = ['permanent', 'monthly', 'nfr', 'yearly', 'one-off-trial', '1-year-professional'] as const;

/** A feature's bit is its place here. */
export const FEATURES = ['Banner', 'WebDAVs', 'Personal', 'Professional', 'Restricted'] as const;

const bitOf = (feature: (typeof FEATURES)[number]): number => 1 << FEATURES.indexOf(feature);

/** The one feature that takes something away. */
export const RESTRICTED: number = bitOf('Restricted');

const MAX_SEATS = 1_000_000_000;

export function isConsoleOnlyType(type: number): boolean {
  return type >= TYPES.indexOf('one-off-trial');
}

/** Whether it is paid for once, so that its seller has no reason to end it. */
export function isPerpetualType(type: number): boolean {
  return TYPES[type] === 'permanent' || TYPES[type] === 'nfr';
}

/** Professional goes before Personal, and that before all else. */
export function tierOf(features: number): number {
  return features & bitOf('Professional') ? 2 : Number((features & bitOf('Personal')) !== 0);
}

export function featureText(features: number): string {
  return FEATURES.filter((_, bit) => features & (1 << bit)).join(', ');
}

export function readProduct(text: string): License['product'] {
  const product = PRODUCTS.find((name) => name === text.toLowerCase());
  if (!product) throw new Refusal('productUnknown', `the product must be ${alternatives(PRODUCTS)}`);
  return product;
}

export function readType(text: string): number {
  const type = TYPES.findIndex((name, number) => name === text.toLowerCase() || String(number) === text);
  if (type < 0) throw new Refusal('typeUnknown', `the type must be ${alternatives(TYPES)}`);
  return type;
}

/** A name, a list of names, or their sum. */
export function readFeatures(text: string): number {
  return text.split(/[\s,;]+/).reduce((sum, word) => sum | (word === '' ? 0 : readFeature(word)), 0);
}

function readFeature(word: string): number {
  if (/^\d+$/.test(word) && Number(word) < 1 << FEATURES.length) return Number(word);
  const bit = FEATURES.findIndex((name) => name.toLowerCase() === word.toLowerCase());
  if (bit < 0)
    throw new Refusal('featureUnknown', `a feature must be ${alternatives(FEATURES)}, or a sum of their numbers`);
  return 1 << bit;
}

export function readSeats(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_SEATS) return Number(text);
  throw new Refusal(
    'limitInvalid',
    `a number of seats must be a whole number of at most ${MAX_SEATS}, written with digits only`,
  );
}
