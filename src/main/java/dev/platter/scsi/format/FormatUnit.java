package dev.platter.scsi.format;

import dev.platter.drive.Capacity;
import dev.platter.drive.DriveException;
import dev.platter.drive.FormatPlan;
import dev.platter.drive.FormatPlan.Option;
import dev.platter.drive.Model;
import dev.platter.drive.Protection;
import dev.platter.drive.Rule;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Command;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Initiator;
import dev.platter.scsi.LogicalUnit;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** FORMAT UNIT and FORMAT WITH PRESET: turn a command into a plan for the format engine. */
public final class FormatUnit {
  private final LogicalUnit unit;
  private final Model model;

  public FormatUnit(LogicalUnit unit) {
    this.unit = unit;
    model = unit.drive().model();
  }

  public int format(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    boolean hasList = Bytes.bit(cdb, 1, 4); // FMTDATA
    int protectionType = checkedProtectionType(cdb);
    if (Bytes.bit(cdb, 1, 5) && !model.flag(Rule.LONG_LIST)) {
      throw Sense.badCdb(1, 5).because(Rule.LONG_LIST);
    }
    DefectFormat format = checkedListFormat(cdb, hasList);
    boolean discardGrown = discardsGrown(cdb, hasList);
    boolean fast = isFast(cdb);
    Capacity capacity = unit.modes().selectedCapacity();
    FormatList list =
        hasList
            ? FormatList.parse(task, unit.drive(), format, capacity.blockSize())
            : FormatList.absent(
                OptionBits.withoutList(model, /* immediate= */ false),
                new Protection(protectionType, 0));
    Set<Option> options = list.options().planOptions();
    if (fast) {
      if (list.options().asksForASweep()) {
        throw new Sense(Condition.INVALID_FAST_FORMAT).inCdb(4);
      }
      options.remove(Option.CERTIFY);
      options.add(Option.FAST);
    }
    if (discardGrown) {
      options.add(Option.DISCARD_GROWN);
    }
    if (list.securityInitialize()) {
      options.add(Option.WIPE_RETIRED);
    }
    return begin(task, initiator, capacity, list, options);
  }

  /** A preset uses the whole medium, so FMTMAXLBA makes no difference. */
  public int formatWithPreset(Task task, Initiator initiator) throws Sense, DriveException {
    List<Integer> presets = model.numbers(Rule.PRESETS);
    long preset = Bytes.u32(task.cdb(), 2);
    if (preset >= presets.size() || unit.drive().maxBlocks(presets.get((int) preset)) == 0) {
      throw Sense.badCdb(2).because(Rule.PRESETS);
    }
    int blockSize = presets.get((int) preset);
    OptionBits bits = OptionBits.withoutList(model, Bytes.bit(task.cdb(), 1, 7));
    Capacity capacity = new Capacity(blockSize, unit.drive().maxBlocks(blockSize));
    return begin(
        task, initiator, capacity, FormatList.absent(bits, Protection.NONE), bits.planOptions());
  }

  private int begin(
      Task task, Initiator initiator, Capacity capacity, FormatList list, Set<Option> options)
      throws DriveException {
    Map<Integer, byte[]> pages =
        list.options().savesPages() ? unit.modes().currentPages() : Map.of();
    FormatPlan plan =
        new FormatPlan(
            capacity,
            list.protection(),
            list.pattern(),
            list.defects(),
            options,
            pages,
            list.bytes());
    boolean immediate = list.options().immediate();
    unit.formats().begin(plan, initiator, immediate ? null : task, list.bytes().remaining());
    return immediate ? list.bytes().remaining() : Command.HELD;
  }

  /** The type that FMTPINFO selects, unless a list goes on to make type 3 of it. */
  private int checkedProtectionType(byte[] cdb) throws Sense {
    int fmtpinfo = Bytes.u8(cdb, 1) >> 6;
    if (fmtpinfo == 1) {
      throw Sense.badCdb(1, 7);
    }
    List<Integer> types = model.numbers(Rule.PROTECTION_TYPES);
    boolean mayBeThree = fmtpinfo == 3 && Bytes.bit(cdb, 1, 4) && types.contains(3);
    if (fmtpinfo != 0 && !types.contains(fmtpinfo - 1) && !mayBeThree) {
      throw Sense.badCdb(1, 7).because(Rule.PROTECTION_TYPES);
    }
    return Math.max(0, fmtpinfo - 1);
  }

  private DefectFormat checkedListFormat(byte[] cdb, boolean hasList) throws Sense {
    DefectFormat format = DefectFormat.withCode(cdb[1] & 7);
    if (format == null || (!hasList && format.code != 0)) {
      throw Sense.badCdb(1, 2);
    }
    if (hasList && !model.numbers(Rule.LIST_FORMATS).contains(format.code)) {
      throw Sense.badCdb(1, 2).because(Rule.LIST_FORMATS);
    }
    return format;
  }

  private boolean discardsGrown(byte[] cdb, boolean hasList) throws Sense {
    boolean completeList = Bytes.bit(cdb, 1, 3); // CMPLST
    String withoutList = model.text(Rule.CMPLST_WITHOUT_LIST);
    if (completeList && !hasList && withoutList.equals("refused")) {
      throw Sense.badCdb(1, 3).because(Rule.CMPLST_WITHOUT_LIST);
    }
    return completeList && (hasList || withoutList.equals("applied"));
  }

  /** FFMT 1 and 2 differ in what a read of unwritten blocks may do; both let it succeed. */
  private boolean isFast(byte[] cdb) throws Sense {
    String rule = model.text(Rule.FAST_FORMAT);
    if (cdb[4] == 0 || rule.equals("ignored")) {
      return false;
    }
    if (rule.equals("refused")) {
      throw Sense.badCdb(4, 1).because(Rule.FAST_FORMAT);
    }
    if (cdb[4] == 3) {
      throw Sense.badCdb(4, 1);
    }
    return true;
  }
}
