package dev.platter.simulator;

import java.util.EnumSet;
import java.util.function.Predicate;

/** One thing that happens to a drive. Its seed decides the details, given the drive's state. */
record Step(Kind kind, long seed) {
  /**
   * With how often each comes, whether it needs a medium that holds data, and which drives have it.
   */
  enum Kind {
    READ(10, true),
    READ_ALL(1, true),
    VERIFY(2, true, offers(0x2F)),
    GET_LBA_STATUS(2, true, offers(0x42)),
    READ_CAPACITY(1, true),
    WRITE(24, true),
    WRITE_SAME(3, true, offers(0x41)),
    UNMAP(4, true, offers(0x42)),
    WRITE_ATOMIC(3, true, offers(0x9C)),
    ORWRITE(1, true, offers(0x8B)),
    COMPARE_AND_WRITE(1, true, offers(0x89)),
    MARK_BAD(2, true, offers(0x3F).or(Blueprint::isAta)),
    FLUSH(5, true),
    QUEUE(4, true),
    ZONE_ACTION(8, true, Blueprint::isZoned),
    ZONE_DAMAGE(1, false, Blueprint::isZoned),
    REPORT_ZONES(2, true, Blueprint::isZoned),
    ADD_FLAW(6, false),
    REMOVE_FLAW(1, false),
    DAMAGE_HEAD(1, false),
    REASSIGN(4, true, offers(0x07)),
    READ_GROWN_LIST(1, true, offers(0x37)),
    SELF_TEST(1, true, blueprint -> !blueprint.isPicky()),
    CHANGE_MODE(3, true),
    CLIP(2, true, Predicate.not(Blueprint::isZoned)),
    FORMAT(6, false, offers(0x04)),
    FORMAT_WITH_PRESET(1, false, offers(0x38)),
    ERASE_ATA(4, false, Blueprint::isAta),
    SANITIZE(3, false, offers(0x48).or(Blueprint::isAta)),
    DEPOPULATE(2, false, blueprint -> blueprint.model.offers(0x9E, 0x18)),
    RESET(1, false),
    CUT_POWER(3, false),
    TERMINATE(1, false),
    KILL(2, false),
    CRASH(3, false),
    SNAPSHOT(1, false),
    COPY(1, false),
    RESIZE(1, false),
    UPGRADE(1, false),
    EXPORT(1, false),
    RECORD(1, true),
    KILL_IN_NEXT(5, false),
    FAIL_IN_NEXT(3, false),
    FILL_HOST(2, false),
    WRITE_BACK(2, false),
    FAIL_WRITE_BACK(2, false);

    final int weight;
    final boolean needsData;

    @SuppressWarnings("ImmutableEnumChecker")
    final Predicate<Blueprint> fits;

    Kind(int weight, boolean needsData) {
      this(weight, needsData, blueprint -> true);
    }

    Kind(int weight, boolean needsData, Predicate<Blueprint> fits) {
      this.weight = weight;
      this.needsData = needsData;
      this.fits = fits;
    }

    boolean sweeps() {
      return EnumSet.of(FORMAT, FORMAT_WITH_PRESET, ERASE_ATA, SANITIZE, DEPOPULATE).contains(this);
    }

    private static Predicate<Blueprint> offers(int opcode) {
      return blueprint -> blueprint.model.offers(opcode);
    }
  }
}
