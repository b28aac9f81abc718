package dev.platter.fault;

import dev.platter.input.BlockRange;
import dev.platter.scsi.Bytes;
import dev.platter.scsi.CdbLayout;
import dev.platter.scsi.NexusId;
import dev.platter.scsi.Task;
import dev.platter.scsi.unit.Command;
import dev.platter.scsi.unit.CommandTable;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The rules on commands, arranged so that a command which none matches costs one search. */
final class RuleIndex {
  /** The rules for one opcode, and the blocks that they are about as sorted, disjoint ranges. */
  private static final class Bucket {
    final List<FaultRule> rules;
    final boolean hasUnranged;
    final long[] firsts;
    final long[] lasts;

    Bucket(List<FaultRule> rules) {
      this.rules = rules;
      List<BlockRange> ranges =
          rules.stream().map(rule -> rule.match().blocks()).filter(Objects::nonNull).toList();

      hasUnranged = ranges.size() < rules.size();
      List<BlockRange> merged = BlockRange.merge(ranges);
      firsts = merged.stream().mapToLong(BlockRange::first).toArray();
      lasts = merged.stream().mapToLong(BlockRange::last).toArray();
    }

    boolean overlaps(long lba, long blocks) {
      int found = Arrays.binarySearch(lasts, lba);
      int next = found >= 0 ? found : -found - 1;
      return next < firsts.length && blocks > firsts[next] - lba;
    }
  }

  private final @Nullable Bucket[] byOpcode = new Bucket[256];
  private final CommandTable table;

  RuleIndex(List<FaultRule> rules, CommandTable table) {
    this.table = table;
    for (int opcode = 0; opcode < byOpcode.length && !rules.isEmpty(); opcode++) {
      int code = opcode;
      List<FaultRule> own =
          rules.stream()
              .filter(
                  rule -> rule.effect() instanceof Effect.OnCommand && rule.match().mayHave(code))
              .toList();
      byOpcode[opcode] = own.isEmpty() ? null : new Bucket(own);
    }
  }

  /** The first rule that fires on a command. Those after it do not see the command. */
  @Nullable FaultRule fire(Task task, NexusId sender) {
    byte[] cdb = task.cdb();
    Bucket bucket = byOpcode[Bytes.u8(cdb, 0)];
    if (bucket == null || task.lun() != 0) {
      return null;
    }
    Command command = table.find(cdb);
    if (!bucket.hasUnranged
        && command != null
        && command.has(Command.Trait.HAS_RANGE)
        && !bucket.overlaps(CdbLayout.of(cdb).lba(cdb), Match.countOf(cdb))) {
      return null;
    }
    for (FaultRule rule : bucket.rules) {
      if (rule.match().test(task, command)
          && rule.origin().test(sender)
          && ((Effect.OnCommand) rule.effect()).appliesTo(task, command)
          && rule.trigger().fires()) {
        return rule;
      }
    }
    return null;
  }
}
