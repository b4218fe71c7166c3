// What the sandbox's controls take and give. The npm package exports these.

export interface HeldMail {
  to: string;
  subject: string;
  text: string;
  template: string;
  /** The code or temporary password in it, if there is one. */
  code?: string;
  link?: string;
}

export interface Fault {
  /** Without it, any command. */
  command?: string;
  /** How many calls get it; 1 unless given. */
  times?: number;
  /** A number is an error code, such as -30100. */
  fault: 'unavailable' | 'bad-gateway' | 'delay' | 'drop-reply' | number;
  /** For `delay`: milliseconds, or a time such as "2s". One second unless given. */
  delay?: number | string;
}

export interface RecordedCall {
  /** By the sandbox's clock, in ISO 8601. */
  at: string;
  /** Empty if the call was refused before it was read. */
  command: string;
  provider: string;
  /** With passwords masked. */
  tags: Record<string, string>;
  /** The command and the tags that it used, if they are ours and not the specification's. */
  extensions: string[];
  /** 0, or the exception's code. */
  code: number;
  /** Why it was refused. */
  reason: string;
  fault?: Fault['fault'];
}
