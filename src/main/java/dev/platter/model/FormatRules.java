package dev.platter.model;

import dev.platter.model.key.FormatOptions;
import dev.platter.model.key.Key;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What FORMAT UNIT takes, and what the drive does around a format.
 *
 * @param presets the block sizes of FORMAT WITH PRESET
 * @param wholeTrack for a defect descriptor that names a whole track
 * @param primaryInList for a descriptor of a primary defect, under DPRY
 * @param legalOptions the combinations of DPRY, DCRT and STPF that go with FOV; empty for all
 * @param forcedOptions taken as set, whatever was sent
 * @param patternLengths empty for any up to the block size
 * @param corruptIsNotReady a format-corrupt drive answers TEST UNIT READY with the key NOT READY
 * @param fastFormatSeconds the most that a fast format takes of the format time
 * @param ffmt2RequiresWrites after FFMT 2, a block cannot be read until it has been written
 * @param protectionWithoutList FMTPINFO is taken without FMTDATA
 * @param outsideUserArea whether a defect descriptor may name a place beyond the last block
 * @param cmplstNeedsGrownList an unreadable grown list stops even a format that discards it
 * @param withheldDataFormats those list formats that READ DEFECT DATA does not give
 * @param siFollowsSbc SI overrides the other fields, and fails on an unwritable sector
 */
public record FormatRules(
    @Key(name = "presets", isSize = true, min = 256, max = 1 << 16, otherwise = "[512, 4096]")
        List<Integer> presets,
    @Key(name = "list-formats", max = 5, minItems = 1, otherwise = "[0, 3, 4, 5]")
        List<Integer> listFormats,
    @Key(name = "long-list", otherwise = "true") boolean longList,
    @Key(name = "max-defect-descriptors", max = 65536, otherwise = "65536")
        int maxDefectDescriptors,
    @Key(name = "whole-track", otherwise = "'listed'") Descriptor wholeTrack,
    @Key(name = "primary-in-list", otherwise = "'listed'") Descriptor primaryInList,
    @Key(name = "cmplst-without-list", otherwise = "'ignored'") Cmplst cmplstWithoutList,
    @Key(name = "fast-format", otherwise = "'supported'") FastFormat fastFormat,
    @Key(name = "options-without-fov", otherwise = "'refused'") WithoutFov optionsWithoutFov,
    @Key(name = "defaults-without-fov", otherwise = "'STPF DSP'") FormatOptions defaultsWithoutFov,
    @Key(name = "defaults-without-list", otherwise = "'STPF DSP'")
        FormatOptions defaultsWithoutList,
    @Key(name = "legal-options", otherwise = "[]") List<FormatOptions> legalOptions,
    @Key(name = "forced-options", otherwise = "''") FormatOptions forcedOptions,
    @Key(name = "pattern-types", max = 1, otherwise = "[0, 1]") List<Integer> patternTypes,
    @Key(name = "pattern-lengths", isSize = true, min = 1, max = 1 << 16, otherwise = "[]")
        List<Integer> patternLengths,
    @Key(name = "security-initialize", otherwise = "true") boolean securityInitialize,
    @Key(name = "report-luns-while-formatting", otherwise = "true")
        boolean reportLunsWhileFormatting,
    @Key(name = "corrupt-is-not-ready", otherwise = "false") boolean corruptIsNotReady,
    @Key(name = "corrupt-capacity", otherwise = "'previous'") CorruptCapacity corruptCapacity,
    @Key(name = "fast-format-seconds", max = 86400, otherwise = "0") int fastFormatSeconds,
    @Key(name = "ffmt-2-requires-writes", otherwise = "false") boolean ffmt2RequiresWrites,
    @Key(name = "protection-without-list", otherwise = "true") boolean protectionWithoutList,
    @Key(name = "si-follows-sbc", otherwise = "false") boolean siFollowsSbc,
    @Key(name = "defect-data-overflow", otherwise = "'partial'") Overflow defectDataOverflow,
    @Key(name = "defects-outside-user-area", otherwise = "true") boolean outsideUserArea,
    @Key(name = "cmplst-needs-grown-list", otherwise = "false") boolean cmplstNeedsGrownList,
    @Key(name = "withheld-data-formats", max = 4, otherwise = "[]")
        List<Integer> withheldDataFormats) {
  /** The block size of each PRESET IDENTIFIER. SBC-4, table 273, has two; the others are ours. */
  public SortedMap<Integer, Integer> presetsById() {
    SortedMap<Integer, Integer> sizes = new TreeMap<>();
    presets.forEach(
        size -> sizes.put(size == 512 ? 0 : size == 4096 ? 0x100 : 0x10000 + size, size));
    return sizes;
  }

  /** What READ CAPACITY says of a format-corrupt drive. */
  public enum CorruptCapacity {
    PREVIOUS,
    FAILS,
    EMPTY
  }

  /** What READ DEFECT DATA (10) does with a list that its length field cannot count. */
  public enum Overflow {
    REFUSED,
    PARTIAL,
    SILENT
  }

  /** What becomes of a kind of defect descriptor. */
  public enum Descriptor {
    LISTED,
    IGNORED
  }

  /** What becomes of the CMPLST bit of a command without a parameter list. */
  public enum Cmplst {
    IGNORED,
    APPLIED,
    REFUSED
  }

  /** What becomes of the FFMT field. */
  public enum FastFormat {
    SUPPORTED,
    REFUSED,
    IGNORED
  }

  /** What becomes of option bits that are set while FOV is not. */
  public enum WithoutFov {
    REFUSED,
    IGNORED
  }
}
