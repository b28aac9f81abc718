package dev.platter.image;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/**
 * Marks a field of a stored record that an earlier format version did not have. Where it is missing
 * it is zero, false or empty, and null if it is a record or an enum.
 */
@Retention(RetentionPolicy.RUNTIME)
public @interface Added {}
