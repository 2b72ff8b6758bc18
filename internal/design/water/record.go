package water

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

// Record is the JSON form of a cast that users see. Whatever is unknown or not measured is null.
type Record struct {
	Cast        string    `json:"cast"`
	Date        *string   `json:"date"`
	Latitude    *float64  `json:"latitude"`
	Longitude   *float64  `json:"longitude"`
	Depth       []float64 `json:"depth"`
	Temperature []float64 `json:"temperature"`
	Food        []float64 `json:"food"`
	Light       []float64 `json:"light"`
	Oxygen      []float64 `json:"oxygen"`
	Notes       []string  `json:"notes"`
}

// Record returns the cast in its JSON form. The record shares the cast's slices.
func (c *Cast) Record() Record {
	known := func(v float64) *float64 {
		if math.IsNaN(v) {
			return nil
		}
		return &v
	}
	r := Record{
		Cast: c.Name, Latitude: known(c.Latitude), Longitude: known(c.Longitude), Depth: c.Depth, Notes: c.Notes,
		Temperature: c.Temperature.Values, Food: c.Food.Values, Light: c.Light.Values, Oxygen: c.Oxygen.Values,
	}
	if !math.IsNaN(c.Date) {
		r.Date = new(schema.Format(schema.Date, nil, c.Date))
	}
	return r
}
