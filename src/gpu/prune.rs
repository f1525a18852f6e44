//! Drops the calls in branches that constants rule out. Drivers on a CPU inline every call before
//! they look at a condition, and so spend most of their compile time on code that cannot run.

use std::collections::{HashMap, HashSet};

const UNDEF: u32 = 1;
const TYPE_VOID: u32 = 19;
const TRUE: u32 = 41;
const FALSE: u32 = 42;
const FUNCTION: u32 = 54;
const CALL: u32 = 57;
const LABEL: u32 = 248;
const BRANCH: u32 = 249;
const BRANCH_CONDITIONAL: u32 = 250;
const SWITCH: u32 = 251;

/// Each instruction of our own SPIR-V, with its opcode.
pub(super) fn instructions(spirv: &[u32]) -> impl Iterator<Item = (u32, &[u32])> {
    let mut rest = &spirv[5..];
    std::iter::from_fn(move || {
        let (first, instruction) = (*rest.first()?, rest);
        rest = &rest[(first >> 16) as usize..];
        Some((first & 0xffff, &instruction[..(first >> 16) as usize]))
    })
}

/// The module without the calls in unreachable blocks. Its control flow stays as it is.
pub(super) fn prune(spirv: &[u32]) -> Vec<u32> {
    let reached = reachable_blocks(spirv);
    let (mut out, mut void, mut is_dead) = (spirv[..5].to_vec(), 0, false);
    for (op, instruction) in instructions(spirv) {
        match (op, &instruction[1..]) {
            (TYPE_VOID, &[id]) => void = id,
            (LABEL, [label]) => is_dead = !reached.contains(label),
            (CALL, &[kind, id, ..]) if is_dead => {
                out.extend((kind != void).then_some([3 << 16 | UNDEF, kind, id]).iter().flatten());
                continue;
            }
            _ => {}
        }
        out.extend(instruction);
    }
    out
}

fn reachable_blocks(spirv: &[u32]) -> HashSet<u32> {
    let (mut truths, mut successors) = (HashMap::new(), HashMap::new());
    let (mut waiting, mut block, mut is_entry) = (Vec::new(), 0, false);
    for (op, instruction) in instructions(spirv) {
        let next = match (op, &instruction[1..]) {
            (TRUE | FALSE, &[_, id]) => {
                truths.insert(id, op == TRUE);
                continue;
            }
            (FUNCTION, _) => {
                is_entry = true;
                continue;
            }
            (LABEL, &[label]) => {
                waiting.extend(std::mem::take(&mut is_entry).then_some(label));
                block = label;
                continue;
            }
            (BRANCH, &[to]) => vec![to],
            (BRANCH_CONDITIONAL, &[condition, then, otherwise, ..]) => truths
                .get(&condition)
                .map_or(vec![then, otherwise], |&holds| vec![if holds { then } else { otherwise }]),
            // Its literals are 32 bits wide, so every other operand is a label.
            (SWITCH, [_, targets @ ..]) => targets.iter().step_by(2).copied().collect(),
            _ => continue,
        };
        successors.insert(block, next);
    }
    let mut reached = HashSet::new();
    while let Some(block) = waiting.pop() {
        reached.insert(block);
        waiting.extend(successors.remove(&block).unwrap_or_default());
    }
    reached
}
