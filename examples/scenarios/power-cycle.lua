-- The node comes back after a loss of power. Set POWER_CYCLE to a command that switches its supply off and on.
-- Without that command, the operator is asked.
--   POWER_CYCLE='./relay off; sleep 1; ./relay on' cia420 test --bus can0 --scenario power-cycle.lua --only 'scenario.*'
require_api(1)

-- With start = false, nothing is sent while the node is off. So it does not matter that no node acknowledges frames.
test("the node boots after a power cycle and can be started", { start = false }, function(node)
  local command = os.getenv("POWER_CYCLE")
  if command then
    node:run(command, "1min")
  elseif not node:confirm("Switch the device off and on again. Is that done?") then
    node:skip("the operator did not cycle the power")
  end
  node:expect_boot_up("10s")
  node:nmt("start")
  node:expect_state("operational")
  node:expect_for("fault", false, "1s")
end)
