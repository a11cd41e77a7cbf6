/**
 * Mistakes that plain parameter types let through, or report in many lines. Each check is a type that is `unknown` for
 * a right call, and otherwise asks for a property whose name is the message.
 *
 * They go by names that are inferred beside the definition. In a function that is generic over definitions those are
 * just `string`, so nothing is checked there, where a check on the definition itself could never be met.
 */

type Complaint<Message extends string> = [Message] extends [never] ? unknown : { readonly [Text in Message]: never };

/** Infers `Name` from the keys of an object, and accepts any. */
export type WithKeys<Name extends PropertyKey> = { readonly [Key in Name]?: unknown } | object;

export type SetOnlyIfWritable<A> = [A] extends ['read-only' | 'not-accessible' | 'accessible-for-notify']
  ? { readonly set?: NotForReadOnlyObject; readonly done?: NotForReadOnlyObject }
  : unknown;

type NotForReadOnlyObject = { readonly 'the definition does not allow a Set': never };

/**
 * Where undefined is expected, a body with no `return` passes for one that returns it. So undefined is allowed only
 * through `Result`. The last member is no promise to `await`, but tells `new Promise()` what it may resolve with.
 */
export interface MustReturn<Value, Result> {
  /** Undefined or null answers noSuchInstance. */
  get(): Value | Result | { finally(): Promise<Value | undefined | null> };
}

export type NoUnknownColumn<Column, Known, R> = string extends Column | keyof R
  ? unknown
  : Complaint<`the table has no column ${Exclude<keyof R, Known> & string}`>;

export type NoMissingObject<Wanted, Given> = string extends Wanted | Given
  ? unknown
  : Complaint<`the notification needs a value for ${Exclude<Wanted, Given> & string}`>;
