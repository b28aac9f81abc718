package dev.platter.scsi.format;

import dev.platter.drive.format.FormatPlan;
import dev.platter.model.FormatRules;
import dev.platter.model.Model;
import dev.platter.model.key.FormatOptions;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** The option byte of a FORMAT UNIT list header, as a model understands it. */
record OptionBits(int bits) {
  private static final int FOV = 0x80;
  private static final int DPRY = 0x40;
  private static final int DCRT = 0x20;
  private static final int STPF = 0x10;
  private static final int IP = 0x08;
  private static final int DSP = 0x04;
  private static final int IMMED = 0x02;
  private static final int NEED_FOV = DPRY | DCRT | STPF | IP | DSP;

  static OptionBits withoutList(Model model, boolean immediate) {
    return forced(model, maskOf(model.format().defaultsWithoutList()) | (immediate ? IMMED : 0));
  }

  static OptionBits parse(Model model, byte[] header) throws Sense {
    int sent = Bytes.u8(header, 1);
    boolean ignoresRest =
        (sent & FOV) == 0 && model.format().optionsWithoutFov() == FormatRules.WithoutFov.IGNORED;
    Sense.allowOnly(header, 1, ignoresRest ? 0xFF : FOV | NEED_FOV | IMMED);
    if ((sent & FOV) == 0) {
      int stray = sent & NEED_FOV & ~maskOf(model.format().forcedOptions());
      if (stray != 0 && !ignoresRest) {
        throw Sense.badParameter(1, Bytes.topBit(stray)).because("options-without-fov");
      }
      return forced(model, maskOf(model.format().defaultsWithoutFov()) | (sent & IMMED));
    }
    List<FormatOptions> legal = model.format().legalOptions();
    int combination = sent & (DPRY | DCRT | STPF);
    if (!legal.isEmpty() && legal.stream().noneMatch(options -> maskOf(options) == combination)) {
      throw Sense.badParameter(1, (sent & STPF) == 0 ? 4 : 6).because("legal-options");
    }
    return forced(model, sent);
  }

  /** The defaults, with a pattern and the IMMED bit of the header. */
  static OptionBits ofSecurityInitialize(Model model, byte[] header) {
    return forced(model, maskOf(model.format().defaultsWithoutFov()) | IP | (header[1] & IMMED));
  }

  boolean hasPattern() {
    return (bits & IP) != 0;
  }

  boolean immediate() {
    return (bits & IMMED) != 0;
  }

  boolean savesPages() {
    return (bits & DSP) == 0;
  }

  /** Whether the initiator explicitly asked for a pattern or for certification. */
  boolean asksForASweep() {
    return hasPattern() || (bits & (FOV | DCRT)) == FOV;
  }

  Set<FormatPlan.Option> planOptions() {
    Set<FormatPlan.Option> options = EnumSet.noneOf(FormatPlan.Option.class);
    if ((bits & DPRY) != 0) {
      options.add(FormatPlan.Option.IGNORE_PRIMARY);
    }
    if ((bits & DCRT) == 0) {
      options.add(FormatPlan.Option.CERTIFY);
    }
    if ((bits & STPF) != 0) {
      options.add(FormatPlan.Option.STOP_WITHOUT_A_LIST);
    }
    return options;
  }

  private static OptionBits forced(Model model, int bits) {
    return new OptionBits(bits | maskOf(model.format().forcedOptions()));
  }

  private static int maskOf(FormatOptions options) {
    return options.bits().stream()
        .mapToInt(
            bit ->
                switch (bit) {
                  case DPRY -> DPRY;
                  case DCRT -> DCRT;
                  case STPF -> STPF;
                  case DSP -> DSP;
                })
        .sum();
  }
}
