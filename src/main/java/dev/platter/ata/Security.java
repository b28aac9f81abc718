package dev.platter.ata;

import dev.platter.ata.data.Sector;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.format.FormatPlan;
import dev.platter.drive.state.AtaSettings;
import dev.platter.model.AtaFeature;
import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;

/** The Security feature set, and Format Unit, which shares its preparation with Erase Unit. */
final class Security {
  static final int ERASE_PREPARE = 0xF3;
  private static final int FORMAT_FEATURE = 0x11;
  private static final int ATTEMPTS = 5;
  private static final int PASSWORD_BYTES = 32;
  private static final int MASTER = 0x0001;
  private static final int ENHANCED = 0x0002;
  private static final int MAXIMUM = 0x0100;

  private final LogicalUnit unit;
  private final Drive drive;
  private final Overlay overlay;
  private boolean unlocked;
  private boolean frozen;
  private int failures;

  Security(LogicalUnit unit, Overlay overlay) {
    this.overlay = overlay;
    this.unit = unit;
    drive = unit.drive();
  }

  void powerOn() {
    unlocked = false;
    frozen = false;
    failures = 0;
  }

  boolean isEnabled() {
    return !drive.state().ata().userPassword().isEmpty();
  }

  boolean isLocked() {
    return !unlocked && isEnabled();
  }

  /** Word 128 of IDENTIFY DEVICE. */
  int status() {
    return 1
        | (isEnabled() ? 0x02 : 0)
        | (isLocked() ? 0x04 : 0)
        | (frozen ? 0x08 : 0)
        | (failures >= ATTEMPTS ? 0x10 : 0)
        | (drive.state().ata().maximumSecurity() ? MAXIMUM : 0);
  }

  void setPassword(AtaTask ata) throws AtaError, Sense, DriveException {
    AtaError.abortIf(frozen);
    unit.requireWritable();
    Sector data = ata.receive();
    AtaSettings settings = drive.state().ata();
    if (isMaster(data)) {
      int revision = data.word(17);
      boolean given = revision != 0 && revision != 0xFFFF;
      drive.save(
          state ->
              state.ata =
                  settings.withMasterPassword(
                      digestOf(data), given ? revision : settings.masterRevision()));
    } else {
      drive.save(
          state ->
              state.ata = settings.withUserPassword(digestOf(data), (data.word(0) & MAXIMUM) != 0));
      unlocked = true;
    }
  }

  void unlock(AtaTask ata) throws AtaError, Sense {
    AtaError.abortIf(frozen || failures >= ATTEMPTS);
    Sector data = ata.receive();
    AtaError.abortIf(isMaster(data) && drive.state().ata().maximumSecurity());
    if (!matches(data)) {
      failures += isLocked() ? 1 : 0;
      throw new AtaError(AtaError.ABORTED);
    }
    unlocked = true;
  }

  void disablePassword(AtaTask ata) throws AtaError, Sense, DriveException {
    AtaError.abortIf(frozen);
    unit.requireWritable();
    Sector data = ata.receive();
    AtaError.abortIf(!matches(data) || (isMaster(data) && drive.state().ata().maximumSecurity()));
    drive.save(state -> state.ata = drive.state().ata().withUserPassword("", false));
  }

  void freeze(AtaTask unused) {
    frozen = true;
  }

  void erasePrepare(AtaTask unused) throws AtaError {
    AtaError.abortIf(frozen);
  }

  void eraseUnit(AtaTask ata) throws AtaError, Sense {
    AtaError.abortIf(ata.previous != ERASE_PREPARE || failures >= ATTEMPTS);
    unit.requireWritable();
    Sector data = ata.receive();
    boolean enhanced = (data.word(0) & ENHANCED) != 0;
    AtaError.abortIf(enhanced && !overlay.has(AtaFeature.ENHANCED_ERASE));
    AtaError.abortIf((isEnabled() || drive.model().ata().eraseNeedsPassword()) && !matches(data));
    ata.format =
        enhanced
            ? FormatPlan.zeros(
                drive.state().capacity(),
                FormatPlan.Option.REMOVE_PASSWORD,
                FormatPlan.Option.WIPE_RETIRED)
            : FormatPlan.zeros(drive.state().capacity(), FormatPlan.Option.REMOVE_PASSWORD);
  }

  /** The engine always sweeps the whole medium, whatever is hidden. */
  void formatUnit(AtaTask ata) throws AtaError, Sense {
    AtaError.abortIf(ata.previous != ERASE_PREPARE || ata.in.features() != FORMAT_FEATURE);
    unit.requireWritable();
    ata.format = FormatPlan.zeros(drive.state().capacity(), FormatPlan.Option.MERGE_GROWN);
  }

  private static boolean isMaster(Sector data) {
    return (data.word(0) & MASTER) != 0;
  }

  private boolean matches(Sector data) {
    AtaSettings settings = drive.state().ata();
    String expected = isMaster(data) ? settings.masterPassword() : settings.userPassword();
    if (isMaster(data) && expected.isEmpty()) {
      byte[] factory = drive.model().ata().masterPassword().getBytes(StandardCharsets.US_ASCII);
      expected = digestOf(Arrays.copyOf(factory, PASSWORD_BYTES));
    }
    return expected.equals(digestOf(data));
  }

  private static String digestOf(Sector data) {
    return digestOf(Arrays.copyOfRange(data.bytes.array(), 2, 2 + PASSWORD_BYTES));
  }

  private static String digestOf(byte[] password) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(password));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
  }
}
