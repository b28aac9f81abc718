package dev.platter.ata;

import dev.platter.ata.data.Registers;
import dev.platter.ata.data.Sector;
import dev.platter.drive.Drive;
import dev.platter.drive.DriveException;
import dev.platter.drive.state.AtaSettings;
import dev.platter.drive.state.AtaSettings.Setting;
import dev.platter.model.AtaFeature;
import dev.platter.model.AtaIdentity;
import dev.platter.model.PowerCondition;
import dev.platter.scsi.Sense;
import dev.platter.scsi.unit.LogicalUnit;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BinaryOperator;

/**
 * What takes an idle drive to a lower power condition: the standby timer, Advanced Power
 * Management, or else the timers of Extended Power Conditions, with their subcommands and their
 * log.
 */
final class PowerTimers {
  /** {@code tenths} are of a second. */
  private record Timer(long tenths, boolean enabled) {
    static Timer of(long stored) {
      return new Timer(stored >> 1, (stored & 1) != 0);
    }

    long stored() {
      return tenths << 1 | (enabled ? 1 : 0);
    }
  }

  /** A condition's id, the place of its descriptor in the log, and its timer's default. */
  private record Place(int id, int offset, long tenths, Setting setting) {}

  private static final Map<PowerCondition, Place> PLACES =
      Map.of(
          PowerCondition.IDLE_A, new Place(0x81, 0, 10, Setting.IDLE_A),
          PowerCondition.IDLE_B, new Place(0x82, 64, 1200, Setting.IDLE_B),
          PowerCondition.IDLE_C, new Place(0x83, 128, 6000, Setting.IDLE_C),
          PowerCondition.STANDBY_Y, new Place(0x01, 896, 18000, Setting.STANDBY_Y),
          PowerCondition.STANDBY_Z, new Place(0x00, 960, 36000, Setting.STANDBY_Z));

  private static final int ALL_CONDITIONS = 0xFF;
  private static final int RESTORE = 0;
  private static final int GO_TO = 1;
  private static final int SET_TIMER = 2;
  private static final int SET_STATE = 3;
  private static final int ENABLE = 4;
  private static final int DISABLE = 5;

  /** At the levels of APM that allow standby. */
  private static final Duration APM_STANDBY = Duration.ofMinutes(10);

  private final LogicalUnit unit;
  private final Drive drive;
  private final Overlay overlay;
  private final Map<PowerCondition, Timer> current = new EnumMap<>(PowerCondition.class);

  /** Zero while APM is off. */
  private int apmLevel;

  PowerTimers(LogicalUnit unit, Overlay overlay) {
    this.unit = unit;
    this.overlay = overlay;
    drive = unit.drive();
  }

  void revert() {
    AtaIdentity model = drive.model().ata();
    PLACES
        .keySet()
        .forEach(
            condition ->
                current.put(condition, isExtended() ? saved(condition) : factory(condition)));
    apmLevel =
        overlay.has(AtaFeature.APM) && model.enabled().contains(AtaFeature.APM) && !isExtended()
            ? model.apmLevel()
            : 0;
    apply();
  }

  boolean isExtended() {
    return overlay.has(AtaFeature.EPC)
        && drive
            .state()
            .ata()
            .isOn(Setting.EPC, drive.model().ata().enabled().contains(AtaFeature.EPC));
  }

  int apmLevel() {
    return apmLevel;
  }

  /** The two schemes exclude each other. */
  void setApmLevel(int level) throws AtaError {
    AtaError.abortIf(isExtended());
    apmLevel = level;
    apply();
  }

  /** Zero turns it off. */
  void setStandbyTimer(Duration time) {
    current.put(PowerCondition.STANDBY_Z, new Timer(time.toMillis() / 100, !time.isZero()));
    apply();
  }

  /** What CHECK POWER MODE says of a condition. */
  int codeOf(PowerCondition condition) {
    return isExtended() ? placeOf(condition).id() : condition.isStandby() ? 0x00 : 0x80;
  }

  /** SET FEATURES 4Ah. */
  void execute(AtaTask ata) throws AtaError, Sense, DriveException {
    overlay.require(AtaFeature.EPC);
    int flags = ata.in.lbaByte(0) & 0xFF;
    int subcommand = flags & 0x0F;
    if (subcommand == ENABLE || subcommand == DISABLE) {
      unit.requireWritable();
      drive.save(
          state -> state.ata = drive.state().ata().with(Setting.EPC, subcommand == ENABLE ? 1 : 0));
      int level = apmLevel;
      revert();
      apmLevel = isExtended() ? 0 : level;
      apply();
      return;
    }
    boolean takesAll =
        ata.in.count() == ALL_CONDITIONS && (subcommand == RESTORE || subcommand == SET_STATE);
    List<PowerCondition> named =
        PLACES.keySet().stream()
            .filter(each -> takesAll || placeOf(each).id() == ata.in.count())
            .toList();
    AtaError.abortIf(!isExtended() || named.isEmpty() || subcommand > SET_STATE);
    if (subcommand == GO_TO) {
      if (named.get(0).isStandby()) {
        drive.flush();
      }
      unit.power().enter(named.get(0));
      return;
    }
    Map<PowerCondition, Timer> next = new EnumMap<>(PowerCondition.class);
    named.forEach(condition -> next.put(condition, changed(condition, ata.in)));
    if ((flags & 0x10) != 0) { // SAVE
      unit.requireWritable();
      AtaSettings settings = drive.state().ata();
      for (Map.Entry<PowerCondition, Timer> timer : next.entrySet()) {
        settings = settings.with(placeOf(timer.getKey()).setting(), timer.getValue().stored());
      }
      AtaSettings saved = settings;
      drive.save(state -> state.ata = saved);
    }
    current.putAll(next);
    apply();
  }

  /** A page of the Power Conditions log. */
  Sector log(int page) {
    ByteBuffer log = ByteBuffer.allocate(2 * Sector.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    current.forEach(
        (condition, timer) -> {
          // Supported, saveable and changeable; then whether the saved and the current one are on.
          int flags = 0xE0 | (saved(condition).enabled() ? 0x08 : 0) | (timer.enabled() ? 0x04 : 0);
          log.position(placeOf(condition).offset()).putInt(flags << 8);
          log.putInt((int) placeOf(condition).tenths())
              .putInt((int) saved(condition).tenths())
              .putInt((int) timer.tenths());
        });
    return overlay.has(AtaFeature.EPC) ? Sector.of(log.array(), page) : new Sector();
  }

  private Timer changed(PowerCondition condition, Registers in) {
    int flags = in.lbaByte(0) & 0xFF;
    boolean enable = (flags & 0x20) != 0;
    long tenths = (in.lba() >> 8) * ((flags & 0x80) != 0 ? 600 : 1); // TIMER UNITS
    return switch (flags & 0x0F) {
      case RESTORE -> (flags & 0x40) != 0 ? factory(condition) : saved(condition);
      case SET_TIMER -> new Timer(tenths, enable && tenths != 0);
      default -> new Timer(Objects.requireNonNull(current.get(condition)).tenths(), enable);
    };
  }

  private void apply() {
    Map<PowerCondition, Duration> running = new EnumMap<>(PowerCondition.class);
    unit.modes().powerTimers().ifPresent(running::putAll);
    current.forEach(
        (condition, timer) -> {
          if (timer.enabled() && timer.tenths() != 0) {
            running.put(condition, Duration.ofMillis(100 * timer.tenths()));
          }
        });
    if (apmLevel != 0 && apmLevel < 0x80) {
      running.merge(
          PowerCondition.STANDBY_Z, APM_STANDBY, BinaryOperator.minBy(Comparator.naturalOrder()));
    }
    unit.power().setTimers(running);
    unit.power().setAutomatic(true);
  }

  private Timer saved(PowerCondition condition) {
    return Timer.of(
        drive.state().ata().get(placeOf(condition).setting(), factory(condition).stored()));
  }

  private static Timer factory(PowerCondition condition) {
    return new Timer(placeOf(condition).tenths(), false);
  }

  private static Place placeOf(PowerCondition condition) {
    return Objects.requireNonNull(PLACES.get(condition));
  }
}
