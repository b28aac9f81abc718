package dev.platter.ata;

import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.state.AtaSettings.Setting;
import dev.platter.drive.state.SanitizeRecord;
import dev.platter.model.Capabilities;
import dev.platter.model.Model;
import dev.platter.model.key.HexBytes;
import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.LogicalUnit;
import java.util.HexFormat;
import java.util.Map;

/** SANITIZE DEVICE (ACS-3). An operation runs in the background, on the format engine. */
final class Sanitize {
  private static final int STATUS = 0x00;
  private static final int CRYPTO_SCRAMBLE = 0x11;
  private static final int BLOCK_ERASE = 0x12;
  private static final int OVERWRITE = 0x14;
  private static final int FREEZE = 0x20;
  private static final int ANTIFREEZE = 0x40;

  /** What each subcommand must have in its LBA field: "Cryp", "BkEr", "OW", "FrLk" and "Anti". */
  private static final Map<Integer, Long> KEYS =
      Map.of(
          CRYPTO_SCRAMBLE,
          0x43727970L,
          BLOCK_ERASE,
          0x426B4572L,
          OVERWRITE,
          0x4F57L,
          FREEZE,
          0x46724C6BL,
          ANTIFREEZE,
          0x416E7469L);

  private static final Map<Integer, Capabilities.SanitizeKind> KINDS =
      Map.of(
          CRYPTO_SCRAMBLE,
          Capabilities.SanitizeKind.CRYPTO_ERASE,
          BLOCK_ERASE,
          Capabilities.SanitizeKind.BLOCK_ERASE,
          OVERWRITE,
          Capabilities.SanitizeKind.OVERWRITE);

  // The reasons for an error.
  private static final int UNSUCCESSFUL = 1;
  private static final int INVALID = 2;
  private static final int FROZEN = 3;
  private static final int ANTIFROZEN = 4;

  private final LogicalUnit unit;
  private final Drive drive;
  private boolean frozen;
  private boolean antifrozen;

  Sanitize(LogicalUnit unit) {
    this.unit = unit;
    drive = unit.drive();
  }

  /** The bits of IDENTIFY DEVICE's word 59 for a model's kinds. */
  static int supportedBits(Model model) {
    return model.capabilities().sanitizeKinds().stream()
        .distinct()
        .mapToInt(
            kind ->
                switch (kind) {
                  case CRYPTO_ERASE -> 0x2000;
                  case OVERWRITE -> 0x4000;
                  case BLOCK_ERASE -> 0x8000;
                })
        .sum();
  }

  void powerOn() {
    frozen = false;
    antifrozen = false;
  }

  void execute(AtaTask ata, boolean locked) throws AtaError, Sense, DriveException {
    int subcommand = ata.in.features();
    AtaError.abortIf(locked && KINDS.containsKey(subcommand));
    long key = subcommand == OVERWRITE ? ata.in.lba() >> 32 : ata.in.lba();
    failIf(subcommand != STATUS && key != KEYS.getOrDefault(subcommand, -1L), ata, INVALID);
    if (subcommand == STATUS) {
      checkFailure(ata);
    } else if (subcommand == FREEZE || subcommand == ANTIFREEZE) {
      failIf(drive.state().erasure() != null, ata, INVALID);
      failIf(subcommand == FREEZE ? antifrozen : frozen, ata, antifrozen ? ANTIFROZEN : FROZEN);
      frozen = subcommand == FREEZE;
      antifrozen = !frozen;
    } else {
      begin(ata, subcommand);
    }
    Double progress = unit.formats().progress();
    boolean succeeded =
        drive.state().erasure() == null
            && progress == null
            && drive.state().ata().isOn(Setting.SANITIZED, false);
    int state =
        (succeeded ? 0x8000 : 0)
            | (progress != null ? 0x4000 : 0)
            | (frozen ? 0x2000 : 0)
            | (antifrozen ? 0x1000 : 0);
    ata.result =
        ata.result
            .withCount(state)
            .withLba(progress == null ? 0xFFFF : (long) Math.min(0xFFFE, progress * 0x10000));
  }

  private void checkFailure(AtaTask ata) throws AtaError, Sense, DriveException {
    SanitizeRecord failed = unit.formats().running() == null ? drive.state().erasure() : null;
    if (failed != null) {
      boolean clears = (ata.in.count() & 1) != 0;
      failIf(!clears || !failed.mayBeAbandoned(), ata, UNSUCCESSFUL);
      unit.requireWritable();
      drive.save(state -> state.ata = drive.state().ata().with(Setting.SANITIZED, 0));
      drive.formats().exitSanitizeFailure(/* keepsZones= */ false);
      unit.announceCapacity(ata.initiator);
    }
  }

  private void begin(AtaTask ata, int subcommand) throws AtaError, Sense, DriveException {
    int flags = ata.in.count();
    boolean mayBeAbandoned = (flags & 0x10) != 0; // FAILURE MODE
    SanitizeRecord failed = drive.state().erasure();
    failIf(
        !drive.model().capabilities().sanitizeKinds().contains(KINDS.get(subcommand)),
        ata,
        INVALID);
    failIf(frozen, ata, FROZEN);
    failIf(unit.formats().running() != null || drive.state().isFormatCorrupt(), ata, INVALID);
    failIf(failed != null && !failed.mayBeAbandoned() && mayBeAbandoned, ata, UNSUCCESSFUL);
    unit.requireWritable();
    SanitizeRecord erasure =
        SanitizeRecord.of(HexBytes.NONE, 1, /* inverts= */ false, mayBeAbandoned);
    if (subcommand == OVERWRITE) {
      int passes = (flags & 0x0F) == 0 ? 16 : flags & 0x0F;
      boolean inverts = (flags & 0x80) != 0;
      // The pattern is that of the first pass, unless DEFINITIVE ENDING PATTERN makes it the
      // last's.
      boolean endsInverted = inverts && passes % 2 == 0 && (flags & 0x40) == 0;
      int last = (int) (endsInverted ? ~ata.in.lba() : ata.in.lba());
      erasure =
          SanitizeRecord.of(
              new HexBytes(HexFormat.of().toHexDigits(Integer.reverseBytes(last))),
              passes,
              inverts,
              mayBeAbandoned);
    }
    unit.power().start();
    unit.formats().begin(erasure, ata.initiator, null, 0);
    drive.save(state -> state.ata = drive.state().ata().with(Setting.SANITIZED, 1));
  }

  private static void failIf(boolean condition, AtaTask ata, int reason) throws AtaError {
    if (condition) {
      ata.result = ata.result.withCount(0).withLba(reason);
      throw new AtaError(AtaError.ABORTED);
    }
  }
}
