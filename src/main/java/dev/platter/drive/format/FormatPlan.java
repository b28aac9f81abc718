package dev.platter.drive.format;

import dev.platter.drive.defect.DefectExtent;
import dev.platter.drive.defect.DefectList;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.Protection;
import java.nio.ByteBuffer;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What a format is to make of the drive.
 *
 * @param pattern repeated from the start of each block; empty for zeros
 * @param defects added to the grown list
 * @param pagesToSave saved if the format succeeds, by page code
 * @param parameters the command's parameter list, for the record
 */
public record FormatPlan(
    Capacity capacity,
    Protection protection,
    ByteBuffer pattern,
    List<DefectExtent> defects,
    Set<Option> options,
    Map<Integer, byte[]> pagesToSave,
    ByteBuffer parameters) {

  /** The choices beyond what is written. */
  public enum Option {
    DISCARD_GROWN,
    IGNORE_PRIMARY,
    CERTIFY,
    STOP_WITHOUT_A_LIST,
    WIPE_RETIRED,
    /** Moves the grown list into the primary one, which frees its spares. */
    MERGE_GROWN,
    REMOVE_PASSWORD,
    /** Blocks leave the flaws that a write of them would leave, as far as there are spares. */
    REALLOCATE,
    /** It comes from FORMAT WITH PRESET. */
    PRESET,
    /** With {@link #WIPE_RETIRED}: an unwritable sector is an error. */
    REPORT_UNWRITABLE,
    /** An unreadable grown list counts even if it is discarded. */
    NEED_GROWN,
    /** Leaves the data as it is, and takes little time. */
    FAST,
    /** Afterwards a block cannot be read until it has been written. */
    REQUIRE_WRITES
  }

  /** An ATA erase, which writes zeros to every block of the layout that the medium has. */
  public static FormatPlan zeros(Capacity capacity, Option... options) {
    ByteBuffer none = ByteBuffer.allocate(0);
    return new FormatPlan(
        capacity,
        Protection.NONE,
        none,
        List.of(),
        EnumSet.of(Option.REALLOCATE, options),
        Map.of(),
        none);
  }

  public boolean has(Option option) {
    return options.contains(option);
  }

  /** Whether it would use this list, were it readable. */
  boolean needs(DefectList list) {
    return !has(list == DefectList.PRIMARY ? Option.IGNORE_PRIMARY : Option.DISCARD_GROWN);
  }

  /** The content of every block. */
  byte[] block() {
    return Sweep.blockOf(pattern, capacity.blockSize());
  }
}
