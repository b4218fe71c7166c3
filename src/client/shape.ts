// The form of a reply, as data. The command declarations have one each; the types and the typed client follow from it.

/**
 * A `?` means that the tag may be empty, which the client gives as null. A `time` and a `day` become a Date. `event` and
 * `details` are the type and the details of an event.
 */
export type Scalar =
  'text' | 'boolean' | 'number' | 'number?' | 'time' | 'day' | 'day?' | `one of ${string}` | 'event' | 'details';

/** A tag whose name ends in `?` may be absent. A shape in an array repeats. */
export interface Shape {
  readonly [tag: string]: Scalar | Shape | readonly [Shape];
}

export interface CommandInfo {
  isRepeatable: boolean;
  tags: readonly string[];
  reply: Shape;
}
