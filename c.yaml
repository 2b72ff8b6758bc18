model: continuous
water: [/SR*.nc, /amundsen*, /*hakai_binned.cnv, /p02*, /pangaea*]
fixed: {O2_half: 40, P_bar: 1e-7}
