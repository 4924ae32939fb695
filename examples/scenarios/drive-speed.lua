-- A corrugator starts, reaches its speed, holds it, and stops. The drive runs at 5 %.
--   cia420 test --bus sim:corrugator --allow-run --scenario drive-speed.lua --only 'scenario.*'
require_api(1)

test("the drive follows its set speed", { profile = "corrugator", needs = "run" }, function(drive)
  local around = { min = "4.9 %", max = "5.1 %" }
  drive:expect("ready", true)
  drive:set{ set_speed = "5 %" }
  drive:pulse("drive_start")
  drive:expect("running", true, "2s")
  drive:note("the ramp took", drive:expect("speed", around, "10s"), "ms")
  drive:expect_for("speed", around, "2s")
  drive:pulse("drive_stop")
  drive:expect("speed", 0, "10s")
  drive:expect("running", false, "2s")
end)
