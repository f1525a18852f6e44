//! A workaround for SwiftShader, which optimizes a shader before it applies specialization
//! constants, and then takes time exponential in the number of branches within a loop. Turning the
//! constants into plain ones first lets it, and [`prune`](super::prune), drop the branches that they
//! decide.

use std::collections::HashMap;

use super::prune::instructions;

const TYPE_BOOL: u32 = 20;
const TYPE_INT: u32 = 21;
const TRUE: u32 = 41;
const FALSE: u32 = 42;
const CONSTANT: u32 = 43;
const SPEC_TRUE: u32 = 48;
const SPEC_FALSE: u32 = 49;
const SPEC_CONSTANT: u32 = 50;
const SPEC_OP: u32 = 52;
const DECORATE: u32 = 71;
const SPEC_ID: u32 = 1;

/// Our own SPIR-V, with these values or the defaults in place of its specialization constants.
pub(super) fn specialize(spirv: &[u32], constants: &[(u32, u32)]) -> Vec<u32> {
    let mut out = spirv[..5].to_vec();
    // Whether each scalar type is `bool`, and the value of each constant.
    let (mut types, mut values) = (HashMap::new(), HashMap::new());
    for (opcode, instruction) in instructions(spirv) {
        let (kind, id, default) = match (opcode, &instruction[1..]) {
            (DECORATE, &[id, SPEC_ID, number]) => {
                values.extend(constants.iter().find(|it| it.0 == number).map(|it| (id, it.1)));
                continue;
            }
            (op @ (TYPE_BOOL | TYPE_INT), &[id, ..]) => {
                types.insert(id, op == TYPE_BOOL);
                (0, 0, None)
            }
            (TRUE | SPEC_TRUE, &[kind, id]) => (kind, id, Some(1)),
            (FALSE | SPEC_FALSE, &[kind, id]) => (kind, id, Some(0)),
            (CONSTANT | SPEC_CONSTANT, &[kind, id, value]) => (kind, id, Some(value)),
            (SPEC_OP, &[kind, id, op, ref operands @ ..]) if types.contains_key(&kind) => {
                let known: Option<Vec<u32>> =
                    operands.iter().map(|it| values.get(it).copied()).collect();
                (kind, id, known.and_then(|known| evaluate(op, &known)))
            }
            _ => (0, 0, None),
        };
        match default.map(|default| *values.entry(id).or_insert(default)) {
            None => out.extend(instruction),
            Some(value) if types.get(&kind) == Some(&true) => {
                out.extend([3 << 16 | if value != 0 { TRUE } else { FALSE }, kind, id]);
            }
            Some(value) => out.extend([4 << 16 | CONSTANT, kind, id, value]),
        }
    }
    out
}

/// The operations that conditions are made of. Any other stays for the driver.
fn evaluate(op: u32, operands: &[u32]) -> Option<u32> {
    Some(match (op, operands) {
        (128, &[a, b]) => a.wrapping_add(b),
        (130, &[a, b]) => a.wrapping_sub(b),
        (132, &[a, b]) => a.wrapping_mul(b),
        (164 | 170, &[a, b]) => (a == b).into(),
        (165 | 171, &[a, b]) => (a != b).into(),
        (166, &[a, b]) => a | b,
        (167, &[a, b]) => a & b,
        (168, &[a]) => (a == 0).into(),
        (169, &[condition, a, b]) => [b, a][usize::from(condition != 0)],
        (172, &[a, b]) => (a > b).into(),
        (174, &[a, b]) => (a >= b).into(),
        (176, &[a, b]) => (a < b).into(),
        (178, &[a, b]) => (a <= b).into(),
        _ => return None,
    })
}
