-- Reads and writes by SDO. Nothing moves, and the written values are restored afterwards.
--   cia420 test --bus sim:saw --allow-motion --scenario parameters.lua --only 'scenario.*'
require_api(1)

test("the node names itself, and refuses a write to its device type", { start = false }, function(node)
  node:note("vendor-ID", ("%08Xh"):format(node:read("1018:01")))
  assert(node:read("1000") & 0xFFFF == 420, "the device type does not name CiA 420")
  local written, abort_code = node:try_write("1000", node:read("1000"))
  assert(not written and abort_code == 0x06010002, "the write was not refused as read-only")
end)

test("a reset drops a length that was not stored", { profile = "saw", needs = "motion", start = false }, function(saw)
  saw:write("set_length", "2500 mm")
  assert(saw:read("set_length") == 2500)
  saw:note("the reset took", saw:nmt("reset-node"), "ms")
  assert(saw:read("set_length") == 0, "the length is still there")
end)
