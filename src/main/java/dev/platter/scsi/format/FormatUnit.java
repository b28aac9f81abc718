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
import dev.platter.scsi.page.ModeSettings;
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
    if (Bytes.bit(cdb, 1, 5) && !model.format().longList()) {
      throw Sense.badCdb(1, 5).because("long-list");
    }
    boolean fast = isFast(cdb);
    Capacity capacity = unit.modes().selectedCapacity();
    boolean overridden = FormatList.overridesFields(task, model);
    int protectionType = overridden ? 0 : checkedProtectionType(cdb, hasList);
    boolean discardGrown = !overridden && discardsGrown(cdb, hasList);
    FormatList list;
    if (overridden) {
      list = FormatList.ofSecurityInitialize(task, unit.drive(), capacity.blockSize());
    } else if (hasList) {
      list = FormatList.parse(task, unit.drive(), checkedListFormat(cdb), capacity.blockSize());
    } else if ((cdb[1] & 7) == 0) {
      list =
          FormatList.absent(
              OptionBits.withoutList(model, /* immediate= */ false),
              new Protection(protectionType, 0));
    } else {
      throw Sense.badCdb(1, 2);
    }
    Set<Option> options = list.options().planOptions();
    ModeSettings modes = unit.modes();
    if (!hasList && modes.has(ModeSettings.HitachiBit.FCERT)) {
      options.add(Option.CERTIFY);
    }
    if (modes.has(ModeSettings.HitachiBit.MRG)) {
      options.add(Option.MERGE_GROWN);
    }
    // The page's bit gives way to a command that asks for more.
    if (modes.has(ModeSettings.HitachiBit.FFMT)
        && !list.options().hasPattern()
        && !options.contains(Option.CERTIFY)) {
      options.add(Option.FAST);
    }
    if (model.format().cmplstNeedsGrownList()) {
      options.add(Option.NEED_GROWN);
    }
    if (fast) {
      if (list.options().asksForASweep()) {
        throw new Sense(Condition.INVALID_FAST_FORMAT).inCdb(4);
      }
      options.remove(Option.CERTIFY);
      options.add(Option.FAST);
    }
    if (fast && cdb[4] == 2 && model.format().ffmt2RequiresWrites()) {
      options.add(Option.REQUIRE_WRITES);
    }
    if (discardGrown) {
      options.add(Option.DISCARD_GROWN);
    }
    if (list.securityInitialize()) {
      options.add(Option.WIPE_RETIRED);
    }
    if (overridden) {
      options.add(Option.REPORT_UNWRITABLE);
    }
    unit.microcode().activateDeferred();
    return begin(task, initiator, capacity, list, options);
  }

  /** A preset uses the whole medium, so FMTMAXLBA makes no difference. */
  int formatWithPreset(Task task, Initiator initiator) throws Sense, DriveException {
    unit.microcode().requireNoneDeferred();
    Integer blockSize = model.format().presetsById().get((int) Bytes.u32(task.cdb(), 2));
    if (blockSize == null || unit.drive().state().maxBlocks(blockSize) == 0) {
      throw Sense.badCdb(2).because("presets");
    }
    OptionBits bits = OptionBits.withoutList(model, Bytes.bit(task.cdb(), 1, 7));
    Capacity capacity = new Capacity(blockSize, unit.drive().state().maxBlocks(blockSize));
    Set<Option> options = bits.planOptions();
    options.add(Option.PRESET);
    return begin(task, initiator, capacity, FormatList.absent(bits, Protection.NONE), options);
  }

  private int begin(
      Task task, Initiator initiator, Capacity capacity, FormatList list, Set<Option> options)
      throws DriveException {
    Map<Integer, byte[]> pages =
        list.options().savesPages() ? unit.modes().toSave(Map.of()) : Map.of();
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
  private int checkedProtectionType(byte[] cdb, boolean hasList) throws Sense {
    int fmtpinfo = Bytes.u8(cdb, 1) >> 6;
    if (fmtpinfo == 1) {
      throw Sense.badCdb(1, 7);
    }
    List<Integer> types = model.protection().types();
    boolean mayBeThree = fmtpinfo == 3 && hasList && types.contains(3);
    if (fmtpinfo != 0 && !types.contains(fmtpinfo - 1) && !mayBeThree) {
      throw Sense.badCdb(1, 7).because("protection-types");
    }
    if (fmtpinfo != 0 && !hasList && !model.format().protectionWithoutList()) {
      throw Sense.badCdb(1, 7).because("protection-without-list");
    }
    return Math.max(0, fmtpinfo - 1);
  }

  private DefectFormat checkedListFormat(byte[] cdb) throws Sense {
    DefectFormat format = DefectFormat.offeredBy(model, cdb[1] & 7);
    if (format == null) {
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
