package dev.platter.drive.state;

import org.jspecify.annotations.Nullable;

/**
 * A format or a depopulation has begun, and none has succeeded since.
 *
 * @param requested what that format was to make, if the drive remembers it and it is a change
 */
public record Corruption(@Nullable Capacity requested) {}
