package dev.platter.scsi.page;

import dev.platter.drive.Drive;
import dev.platter.drive.state.Capacity;
import dev.platter.drive.surface.ErrorRecovery;
import dev.platter.drive.surface.Surface;
import dev.platter.model.PowerCondition;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The current mode parameters, guarded by the logical unit's lock. */
public final class ModeSettings implements ErrorRecovery {
  /** The values that MODE SENSE can ask for. */
  public enum Values {
    CURRENT,
    CHANGEABLE,
    DEFAULT,
    SAVED;

    public static Values of(int pageControl) {
      return switch (pageControl) {
        case 0 -> CURRENT;
        case 1 -> CHANGEABLE;
        case 2 -> DEFAULT;
        default -> SAVED;
      };
    }
  }

  /** The bits of Hitachi's page 00h that have an effect. */
  public enum HitachiBit {
    /** A format merges the grown list into the primary one. */
    MRG(2, 3),
    /** TEST UNIT READY does not report a corrupt format. */
    FDD(5, 4),
    /** A format is fast. */
    FFMT(14, 3),
    /** A format without a parameter list certifies. */
    FCERT(15, 5);

    private final int at;
    private final int bit;

    HitachiBit(int at, int bit) {
      this.at = at;
      this.bit = bit;
    }
  }

  /** How long it takes to recover a weak sector. */
  public static final int RECOVERY_REVOLUTIONS = 8;

  private final Drive drive;

  /** A page that the drive does not offer acts with its defaults. */
  private final Map<StandardPage, ModePage> standard = new EnumMap<>(StandardPage.class);

  private final List<ModePage> offered = new ArrayList<>();
  private @Nullable Capacity pendingCapacity;

  /** Null unless an ATA drive's SCT has taken the write cache out of other commands' hands. */
  private @Nullable Boolean forcedWriteCache;

  public ModeSettings(Drive drive) {
    this.drive = drive;
    for (int key : new TreeSet<>(drive.model().capabilities().modePages())) {
      ModePage page = ModePage.of(drive, key);
      if (page != null) {
        offered.add(page);
      }
    }
    // Page 00h need not have a length, so it comes last.
    offered.sort(
        Comparator.comparingInt(
            page -> page.key() == 0 ? Integer.MAX_VALUE : page.code() << 8 | page.subpage()));
    for (StandardPage kind : StandardPage.values()) {
      standard.put(
          kind,
          offered.stream()
              .filter(page -> page.key() == kind.key)
              .findAny()
              .orElseGet(() -> Objects.requireNonNull(ModePage.of(drive, kind.key))));
    }
    revertCaching();
    revertToSaved();
  }

  public List<ModePage> offered() {
    return Collections.unmodifiableList(offered);
  }

  public byte[] valuesOf(ModePage page, Values which) {
    int notch =
        (int)
            Math.min(
                page(StandardPage.NOTCH).field(6, 2), drive.model().mechanics().zones().size());
    return switch (which) {
      case CURRENT -> page.current(notch);
      case CHANGEABLE -> page.changeable();
      case DEFAULT -> page.defaults(notch);
      case SAVED -> page.saved(notch);
    };
  }

  /** What to store, by key, to save all pages with some changes. */
  public Map<Integer, byte[]> toSave(Map<ModePage, byte[]> changed) {
    return offered.stream()
        .filter(ModePage::isSavable)
        .collect(
            Collectors.toMap(
                ModePage::key,
                page -> page.toSave(changed.getOrDefault(page, valuesOf(page, Values.CURRENT)))));
  }

  public void apply(Map<ModePage, byte[]> changed, Capacity selected) {
    changed.forEach(ModePage::set);
    setWriteCache(writeCacheEnabled());
    pendingCapacity = selected.equals(drive.capacity()) ? null : selected;
  }

  /** An ATA drive's Caching page shows settings of its own, which a reset need not change. */
  public void revertToSaved() {
    standard.forEach(
        (kind, page) -> {
          if (kind != StandardPage.CACHING || !drive.model().ata().present()) {
            page.revertToSaved();
          }
        });
    forgetPendingCapacity();
  }

  public void revertCaching() {
    page(StandardPage.CACHING).revertToSaved();
  }

  /** What the next format will make. It differs from the medium after a new block size is set. */
  public Capacity selectedCapacity() {
    return pendingCapacity == null ? drive.capacity() : pendingCapacity;
  }

  /** A corrupt drive goes back to what its last format was to make. */
  public void forgetPendingCapacity() {
    pendingCapacity = drive.state().requestedCapacity();
  }

  @Override
  public boolean reallocatesOnWrite() {
    return page(StandardPage.ERROR_RECOVERY).bit(2, 7);
  }

  @Override
  public boolean reallocatesOnRead() {
    return page(StandardPage.ERROR_RECOVERY).bit(2, 6) && !isWriteProtected();
  }

  @Override
  public boolean transfersBadBlock() {
    return page(StandardPage.ERROR_RECOVERY).bit(2, 5);
  }

  @Override
  public boolean retriesRead(Surface.Purpose purpose) {
    return retries(recoveryPage(purpose), 3);
  }

  @Override
  public boolean retriesWrite() {
    return retries(page(StandardPage.ERROR_RECOVERY), 8);
  }

  /** PER. Writes go by that of reads. */
  public boolean postsRecoveredErrors(Surface.Purpose purpose) {
    return recoveryPage(purpose).bit(2, 2);
  }

  public boolean writeCacheEnabled() {
    return page(StandardPage.CACHING).bit(2, 2);
  }

  public void setWriteCache(boolean enabled) {
    page(StandardPage.CACHING).setBit(2, 2, Objects.requireNonNullElse(forcedWriteCache, enabled));
  }

  /** Holds the write cache on or off; null lets it go. */
  public void forceWriteCache(@Nullable Boolean on) {
    forcedWriteCache = on;
    setWriteCache(writeCacheEnabled());
  }

  public void setReadAhead(boolean enabled) {
    page(StandardPage.CACHING).setBit(12, 5, !enabled);
  }

  public boolean readCacheDisabled() {
    return page(StandardPage.CACHING).bit(2, 0);
  }

  public boolean readAheadDisabled() {
    return page(StandardPage.CACHING).bit(12, 5);
  }

  /**
   * How long the drive tries before it gives a sector up: a revolution for each retry, within the
   * time limit.
   */
  public int recoveryRevolutions(Surface.Purpose purpose) {
    ModePage page = recoveryPage(purpose);
    long count = page.field(3, 1);
    long limitMillis = page.field(10, 2);
    long revolutions = count == 0 && page.canChange(3) ? 0 : Math.max(count, RECOVERY_REVOLUTIONS);
    return (int)
        (limitMillis == 0
            ? revolutions
            : Math.min(revolutions, limitMillis * drive.model().mechanics().speed() / 60_000));
  }

  public boolean descriptorSense() {
    return page(StandardPage.CONTROL).bit(2, 2);
  }

  /** The QUEUE ALGORITHM MODIFIER is zero. */
  public boolean restrictsReordering() {
    return !page(StandardPage.CONTROL).bit(3, 4);
  }

  public boolean softwareWriteProtect() {
    return page(StandardPage.CONTROL).bit(4, 3);
  }

  public boolean isWriteProtected() {
    return drive.isReadOnly() || softwareWriteProtect();
  }

  public boolean hostOwnsApplicationTag() {
    return page(StandardPage.CONTROL).bit(5, 7);
  }

  /** The timers that are enabled; nothing for a drive without their page. */
  public Optional<Map<PowerCondition, Duration>> powerTimers() {
    return Optional.of(page(StandardPage.POWER_CONDITION))
        .filter(offered::contains)
        .map(page -> PowerPage.enabledTimers(page, drive.model()));
  }

  /** MRIE, or zero while exceptions are disabled. */
  public int exceptionMethod() {
    ModePage page = page(StandardPage.EXCEPTIONS);
    return page.bit(2, 3) ? 0 : (int) page.field(3, 1);
  }

  /** EWASC. */
  public boolean reportsWarnings() {
    return page(StandardPage.EXCEPTIONS).bit(2, 4);
  }

  public boolean has(HitachiBit bit) {
    return drive.model().mode().hitachiPage() && page(StandardPage.VENDOR).bit(bit.at, bit.bit);
  }

  public boolean testsExceptions() {
    return page(StandardPage.EXCEPTIONS).bit(2, 2);
  }

  public boolean scansInBackground() {
    return page(StandardPage.BACKGROUND).bit(4, 0);
  }

  public Duration scanInterval() {
    return Duration.ofHours(page(StandardPage.BACKGROUND).field(6, 2));
  }

  private ModePage recoveryPage(Surface.Purpose purpose) {
    ModePage verify = page(StandardPage.VERIFY_RECOVERY);
    return purpose == Surface.Purpose.VERIFY && offered.contains(verify)
        ? verify
        : page(StandardPage.ERROR_RECOVERY);
  }

  /** One attempt is enough, if there is time for it. A count that cannot be set limits nothing. */
  private boolean retries(ModePage page, int countAt) {
    long limitMillis = page.field(10, 2);
    return (page.field(countAt, 1) > 0 || !page.canChange(countAt))
        && (limitMillis == 0
            || limitMillis * drive.model().mechanics().speed() >= RECOVERY_REVOLUTIONS * 60_000L);
  }

  private ModePage page(StandardPage kind) {
    return Objects.requireNonNull(standard.get(kind));
  }
}
