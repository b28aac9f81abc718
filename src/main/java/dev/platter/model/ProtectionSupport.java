package dev.platter.model;

import dev.platter.model.key.Key;
import java.util.List;

/**
 * The protection information that the drive can be formatted with.
 *
 * @param intervals whether a block can have more than one protection interval
 * @param highestCode of RDPROTECT, WRPROTECT and VRPROTECT
 */
public record ProtectionSupport(
    @Key(name = "protection-types", min = 1, max = 3, otherwise = "[1, 2, 3]") List<Integer> types,
    @Key(name = "protection-intervals", otherwise = "true") boolean intervals,
    @Key(name = "highest-protect-code", min = 4, max = 5, otherwise = "5") int highestCode) {}
