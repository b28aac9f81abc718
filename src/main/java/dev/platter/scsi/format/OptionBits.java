package dev.platter.scsi.format;

import dev.platter.drive.FormatPlan;
import dev.platter.drive.Model;
import dev.platter.drive.Rule;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Sense;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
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
  private static final Map<String, Integer> NAMES =
      Map.of("DPRY", DPRY, "DCRT", DCRT, "STPF", STPF, "DSP", DSP);

  static OptionBits withoutList(Model model, boolean immediate) {
    return forced(model, named(model.text(Rule.DEFAULTS_WITHOUT_LIST)) | (immediate ? IMMED : 0));
  }

  static OptionBits parse(Model model, byte[] header) throws Sense {
    Sense.allowOnly(header, 1, FOV | NEED_FOV | IMMED);
    int sent = Bytes.u8(header, 1);
    if ((sent & FOV) == 0) {
      int stray = sent & NEED_FOV & ~named(model.text(Rule.FORCED_OPTIONS));
      if (stray != 0 && model.text(Rule.OPTIONS_WITHOUT_FOV).equals("refused")) {
        throw Sense.badParameter(1, Bytes.topBit(stray)).because(Rule.OPTIONS_WITHOUT_FOV);
      }
      return forced(model, named(model.text(Rule.DEFAULTS_WITHOUT_FOV)) | (sent & IMMED));
    }
    List<String> legal = model.texts(Rule.LEGAL_OPTIONS);
    int combination = sent & (DPRY | DCRT | STPF);
    if (!legal.isEmpty() && legal.stream().noneMatch(names -> named(names) == combination)) {
      throw Sense.badParameter(1, (sent & STPF) == 0 ? 4 : 6).because(Rule.LEGAL_OPTIONS);
    }
    return forced(model, sent);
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

  /** Whether the initiator itself, not a default, wants something that writes the medium. */
  boolean asksForASweep() {
    return (bits & FOV) != 0 && (hasPattern() || (bits & DCRT) == 0);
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
    return new OptionBits(bits | named(model.text(Rule.FORCED_OPTIONS)));
  }

  private static int named(String names) {
    return NAMES.entrySet().stream()
        .filter(name -> names.contains(name.getKey()))
        .mapToInt(Map.Entry::getValue)
        .sum();
  }
}
