package dev.platter.scsi.format;

import dev.platter.drive.DriveException;
import dev.platter.drive.format.FormatPlan;
import dev.platter.drive.format.FormatPlan.Option;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.state.Protection;
import dev.platter.model.FormatRules;
import dev.platter.model.Model;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** FORMAT UNIT and FORMAT WITH PRESET: turn a command into a plan for the format engine. */
final class FormatUnit {
  private final LogicalUnit unit;
  private final Model model;

  FormatUnit(LogicalUnit unit) {
    this.unit = unit;
    model = unit.drive().model();
  }

  int format(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    boolean hasList = Bytes.bit(cdb, 1, 4); // FMTDATA
    int protectionType = checkedProtectionType(cdb);
    if (Bytes.bit(cdb, 1, 5) && !model.format().longList()) {
      throw Sense.badCdb(1, 5).because("long-list");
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
  int formatWithPreset(Task task, Initiator initiator) throws Sense, DriveException {
    List<Integer> presets = model.format().presets();
    long preset = Bytes.u32(task.cdb(), 2);
    if (preset >= presets.size() || unit.drive().maxBlocks(presets.get((int) preset)) == 0) {
      throw Sense.badCdb(2).because("presets");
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
    List<Integer> types = model.protection().types();
    boolean mayBeThree = fmtpinfo == 3 && Bytes.bit(cdb, 1, 4) && types.contains(3);
    if (fmtpinfo != 0 && !types.contains(fmtpinfo - 1) && !mayBeThree) {
      throw Sense.badCdb(1, 7).because("protection-types");
    }
    return Math.max(0, fmtpinfo - 1);
  }

  private DefectFormat checkedListFormat(byte[] cdb, boolean hasList) throws Sense {
    DefectFormat format = DefectFormat.withCode(cdb[1] & 7);
    if (format == null || (!hasList && format.code != 0)) {
      throw Sense.badCdb(1, 2);
    }
    if (hasList && !model.format().listFormats().contains(format.code)) {
      throw Sense.badCdb(1, 2).because("list-formats");
    }
    return format;
  }

  private boolean discardsGrown(byte[] cdb, boolean hasList) throws Sense {
    boolean completeList = Bytes.bit(cdb, 1, 3); // CMPLST
    FormatRules.Cmplst withoutList = model.format().cmplstWithoutList();
    if (completeList && !hasList && withoutList == FormatRules.Cmplst.REFUSED) {
      throw Sense.badCdb(1, 3).because("cmplst-without-list");
    }
    return completeList && (hasList || withoutList == FormatRules.Cmplst.APPLIED);
  }

  /** FFMT 1 and 2 differ in what a read of unwritten blocks may do; both let it succeed. */
  private boolean isFast(byte[] cdb) throws Sense {
    FormatRules.FastFormat rule = model.format().fastFormat();
    if (cdb[4] == 0 || rule == FormatRules.FastFormat.IGNORED) {
      return false;
    }
    if (rule == FormatRules.FastFormat.REFUSED) {
      throw Sense.badCdb(4, 1).because("fast-format");
    }
    if (cdb[4] == 3) {
      throw Sense.badCdb(4, 1);
    }
    return true;
  }
}
