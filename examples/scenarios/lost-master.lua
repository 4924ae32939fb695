-- Tests what a device does when the master's heartbeat ends. No standard requires all of this, so adapt it.
--   cia420 test --bus sim:saw --scenario lost-master.lua --only 'scenario.*'
require_api(1)

test("the node reports a lost master and leaves Operational", function(node)
  node:expect_state("operational")
  node:drop("heartbeat")  -- 1016h of the node is set to 500 ms
  node:note("the emergency came after", node:expect_emergency(0x8130, "1s"), "ms")
  node:expect_state("pre-operational")
  node:resume("heartbeat")
  node:expect_emergency(0x0000, "1s")
  node:nmt("start")
  node:expect_state("operational")
end)
