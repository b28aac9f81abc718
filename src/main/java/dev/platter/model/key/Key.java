package dev.platter.model.key;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Declares a key of a model file on the record component that holds its value. The component's type
 * says what the key takes: a boolean, a number, ASCII text, an enum's constants as lower-case
 * words, {@link FormatOptions}, {@link HexBytes}, a record of further keys (an inline table), or a
 * list of one of those.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.RECORD_COMPONENT)
public @interface Key {
  String name();

  /** The least value of a number. */
  long min() default 0;

  /** The greatest value of a number, or the most characters of a text. */
  long max() default 0;

  /** A number that counts bytes, and so may be written like 4k. */
  boolean isSize() default false;

  /** A number that the standards write in hex. */
  boolean isCode() default false;

  /** The fewest items of a list. */
  int minItems() default 0;

  int maxItems() default 256;

  /**
   * The value, in TOML, for a drive that was stored without this key, and for {@code generic} if
   * its file has none. Stored drives rely on it, so it must never change. In a table, it is the
   * value of a field that is left out, or empty if none may be.
   */
  String otherwise();

  /** Part of a drive's identity or geometry, which an upgrade keeps. */
  boolean fixed() default false;
}
