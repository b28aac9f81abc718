package dev.platter.scsi.unit;

import dev.platter.drive.Drive;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.surface.ErrorRecovery;
import dev.platter.scsi.Bytes;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The current mode parameters, guarded by the logical unit's lock. */
public final class ModeSettings implements ErrorRecovery {
  private final Drive drive;
  private final Map<ModePage, byte[]> pages = new EnumMap<>(ModePage.class);
  private final List<ModePage> offered;
  private @Nullable Capacity pendingCapacity;

  public ModeSettings(Drive drive) {
    this.drive = drive;
    offered = ModePage.offeredBy(drive.model());
    revertToSaved();
  }

  public void revertToSaved() {
    for (ModePage page : ModePage.values()) {
      pages.put(page, page.saved(drive));
    }
    forgetPendingCapacity();
  }

  @Override
  public boolean reallocatesOnWrite() {
    return Bytes.bit(current(ModePage.ERROR_RECOVERY), 2, 7);
  }

  @Override
  public boolean reallocatesOnRead() {
    return Bytes.bit(current(ModePage.ERROR_RECOVERY), 2, 6) && !isWriteProtected();
  }

  public boolean postsRecoveredErrors() {
    return Bytes.bit(current(ModePage.ERROR_RECOVERY), 2, 2);
  }

  public boolean hostOwnsApplicationTag() {
    return Bytes.bit(current(ModePage.CONTROL), 5, 7);
  }

  public Map<Integer, byte[]> currentPages() {
    return offered.stream().collect(Collectors.toMap(ModePage::key, this::current));
  }

  /** MRIE, or zero while exceptions are disabled. */
  public int exceptionMethod() {
    byte[] page = current(ModePage.EXCEPTIONS);
    return Bytes.bit(page, 2, 3) ? 0 : page[3];
  }

  public boolean testsExceptions() {
    return Bytes.bit(current(ModePage.EXCEPTIONS), 2, 2);
  }

  public boolean scansInBackground() {
    return Bytes.bit(current(ModePage.BACKGROUND), 4, 0);
  }

  public Duration scanInterval() {
    return Duration.ofHours(Bytes.u16(current(ModePage.BACKGROUND), 6));
  }

  public void setWriteCache(boolean enabled) {
    byte[] page = current(ModePage.CACHING).clone();
    page[2] = (byte) (enabled ? page[2] | 4 : page[2] & ~4);
    pages.put(ModePage.CACHING, page);
  }

  public List<ModePage> offered() {
    return offered;
  }

  public boolean isWriteProtected() {
    return drive.isReadOnly() || softwareWriteProtect();
  }

  public boolean writeCacheEnabled() {
    return Bytes.bit(current(ModePage.CACHING), 2, 2);
  }

  public boolean descriptorSense() {
    return Bytes.bit(current(ModePage.CONTROL), 2, 2);
  }

  public boolean softwareWriteProtect() {
    return Bytes.bit(current(ModePage.CONTROL), 4, 3);
  }

  /** What the next format will make. It differs from the medium after a new block size is set. */
  public Capacity selectedCapacity() {
    return pendingCapacity == null ? drive.capacity() : pendingCapacity;
  }

  public void forgetPendingCapacity() {
    pendingCapacity = null;
  }

  public byte[] current(ModePage page) {
    return Objects.requireNonNull(pages.get(page));
  }

  public void apply(Map<ModePage, byte[]> changed, Capacity selected) {
    pages.putAll(changed);
    pendingCapacity = selected.equals(drive.capacity()) ? null : selected;
  }
}
