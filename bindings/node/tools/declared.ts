// Compiles only if index.d.ts and src/index.js have the same exports and members. Each class also says `@implements`.
import type * as Declared from '../index.js';
import type * as Source from '../src/index.js';

type Classes = 'Context' | 'ExprError' | 'Kernel' | 'Program';
type Differing<A, B> = Exclude<keyof A, keyof B> | Exclude<keyof B, keyof A>;
type Members = { [Name in Classes]: Differing<(typeof Source)[Name]['prototype'], (typeof Declared)[Name]['prototype']> }[Classes];
type None<Names extends never> = Names;
type Fits<Given extends Wanted, Wanted> = Given;

export type Checks = [
  None<Differing<typeof Source, typeof Declared>>,
  None<Members>,
  Fits<Omit<typeof Source, Classes>, Omit<typeof Declared, Classes>>,
  Fits<typeof Source.Context, typeof Declared.Context>,
];
