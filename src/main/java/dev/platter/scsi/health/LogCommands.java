package dev.platter.scsi.health;

import dev.platter.drive.DriveException;
import dev.platter.drive.health.Health;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.Condition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.Task;
import dev.platter.scsi.Transfers;
import dev.platter.scsi.unit.Initiator;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** LOG SENSE and LOG SELECT. A host can reset counters, but not set them. */
final class LogCommands {
  private static final int ALL_SUBPAGES = 0xFF;
  private static final int DEFAULT_CUMULATIVE = 3;

  private final LogicalUnit unit;
  private final Health health;
  private final LogPages pages;
  private @Nullable Duration lastScan;

  LogCommands(LogicalUnit unit) {
    this.unit = unit;
    health = unit.drive().health();
    pages = new LogPages(unit);
  }

  int sense(Task task, Initiator initiator) throws Sense, DriveException {
    byte[] cdb = task.cdb();
    int page = cdb[2] & 0x3F;
    int subpage = Bytes.u8(cdb, 3);
    int firstParameter = Bytes.u16(cdb, 5);
    boolean isList = subpage == ALL_SUBPAGES || (page == 0 && subpage == 0);
    int key = checkedKey(page, isList ? 0 : subpage);
    scanIfDue();
    ByteBuffer reply = ByteBuffer.allocate(4 + 0xFFFF);
    reply.put((byte) (subpage == 0 ? page : page | 0x40)).put((byte) subpage).position(4);
    if (!isList) {
      putParameters(reply, key, firstParameter);
    } else if (firstParameter != 0) {
      throw Sense.badCdb(5);
    } else {
      putList(reply, page, subpage == ALL_SUBPAGES);
    }
    saveIfAsked(cdb);
    reply.putShort(2, (short) (reply.position() - 4));
    return Transfers.reply(task, reply, Bytes.u16(cdb, 7));
  }

  int select(Task task, Initiator initiator) throws Sense {
    byte[] cdb = task.cdb();
    int key = checkedKey(cdb[2] & 0x3F, Bytes.u8(cdb, 3));
    boolean reset = Bytes.bit(cdb, 1, 1); // PCR
    if (Bytes.u16(cdb, 7) != 0) {
      throw reset || key != 0 ? Sense.badCdb(7) : Sense.badParameter(0);
    }
    if (Bytes.bit(cdb, 1, 0) && unit.drive().isReadOnly()) {
      throw Sense.badCdb(1, 0);
    }
    if (reset || Bytes.u8(cdb, 2) >> 6 == DEFAULT_CUMULATIVE) {
      LogPages.COUNTERS.forEach(
          (page, counts) -> {
            if (key == 0 || key == page) {
              counts.forEach(health::reset);
            }
          });
      if (reset && (key == 0 || key == LogPages.BACKGROUND_SCAN)) {
        health.forgetFindings();
      }
      unit.tellOthers(initiator, Condition.LOG_PARAMETERS_CHANGED);
    }
    saveIfAsked(cdb);
    return 0;
  }

  private int checkedKey(int page, int subpage) throws Sense {
    if (page != 0 && !pages.byKey.containsKey(page)) {
      throw Sense.badCdb(2, 5);
    }
    int key = subpage == 0 ? page : page << 8 | subpage;
    if (subpage != 0 && (page == 0 || !pages.byKey.containsKey(key))) {
      throw Sense.badCdb(3);
    }
    return key;
  }

  private void putParameters(ByteBuffer reply, int key, int first) throws Sense {
    for (LogPages.Parameter parameter : Objects.requireNonNull(pages.byKey.get(key)).get()) {
      if (parameter.code() >= first) {
        reply.putShort((short) parameter.code()).put((byte) parameter.control());
        reply.put((byte) parameter.value().remaining()).put(parameter.value());
      }
    }
    if (reply.position() == 4) {
      throw Sense.badCdb(5);
    }
  }

  private void putList(ByteBuffer reply, int page, boolean withSubpages) {
    Set<Integer> listed = new TreeSet<>(List.of(0, ALL_SUBPAGES));
    for (int key : pages.byKey.keySet()) {
      listed.add(key > 0xFF ? key : key << 8);
      listed.add((key > 0xFF ? key : key << 8) | ALL_SUBPAGES);
    }
    for (int code : listed) {
      if (withSubpages && (page == 0 || page == code >> 8)) {
        reply.putShort((short) code);
      } else if (!withSubpages && (code & 0xFF) == 0) {
        reply.put((byte) (code >> 8));
      }
    }
  }

  private void saveIfAsked(byte[] cdb) throws Sense {
    if (Bytes.bit(cdb, 1, 0) && !health.save()) { // SP
      throw unit.drive().isReadOnly() ? Sense.badCdb(1, 0) : new Sense(Condition.WRITE_ERROR);
    }
  }

  /** A scan is instant, so it runs only when the logs are read, and needs no thread. */
  private synchronized void scanIfDue() throws DriveException {
    Duration now = health.poweredTime();
    if (!unit.modes().scansInBackground()) {
      lastScan = null;
    } else if (unit.isSound()
        && (lastScan == null || now.minus(lastScan).compareTo(unit.modes().scanInterval()) >= 0)) {
      unit.drive().surface().scan(unit.modes());
      lastScan = now;
    }
  }
}
